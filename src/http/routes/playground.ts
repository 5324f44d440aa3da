import type { Routes } from '../services.js';

export const playgroundRoutes: Routes = async () => {};
