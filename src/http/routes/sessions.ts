import type { Routes } from '../services.js';

export const sessionRoutes: Routes = async () => {};
