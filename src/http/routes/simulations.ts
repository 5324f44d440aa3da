import type { Routes } from '../services.js';

export const simulationRoutes: Routes = async () => {};
