import type { Routes } from '../services.js';

export const jobRoutes: Routes = async () => {};
