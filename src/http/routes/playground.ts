import type { Routes } from '../services.js';

export const playgroundRoutes: Routes = async () => {};

export const playgroundApiRoutes: Routes = async () => {};
