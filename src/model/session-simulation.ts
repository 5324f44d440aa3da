import * as z from 'zod';
import { arrivalSchema, offlineVertexSchema, onlineAlgorithmSchema, overBudgetSchema } from './session.js';

export const DEFAULT_RUNS = 100;
export const MOST_RUNS = 100_000;

export const arrivalOrderSchema = z
  .enum(['given', 'random'])
  .describe('`given` (the default) keeps the order of `arrivals`; `random` shuffles them for each run.');

export const simulationRequestSchema = z
  .strictObject({
    offline: z.array(offlineVertexSchema),
    arrivals: z.array(arrivalSchema),
    algorithms: z
      .array(onlineAlgorithmSchema)
      .min(1)
      .optional()
      .describe('Default: all that can take these offline vertices.'),
    runs: z.int().min(1).max(MOST_RUNS).optional().describe(`Default ${DEFAULT_RUNS}.`),
    seed: z
      .union([z.string(), z.int()])
      .optional()
      .describe('The same seed gives the same results. Without it the service draws one.'),
    order: arrivalOrderSchema.optional(),
    overBudget: overBudgetSchema.optional(),
  })
  .meta({ id: 'SimulationRequest' });

export const simulationResultSchema = z
  .object({
    algorithm: onlineAlgorithmSchema,
    mean: z.number().describe('The mean total of the runs.'),
    confidenceInterval: z
      .array(z.number())
      .length(2)
      .describe('Low and high end of a 95% interval for the expected total.'),
    worst: z.number().describe('The lowest total of any run.'),
    best: z.number(),
    ratio: z.number().describe('`mean` / `bound`, or 1 if `bound` is 0.'),
    minEdgeDual: z
      .number()
      .optional()
      .describe(
        'For `ranking` and `vertex-weighted` at unit capacities and one slot: the smallest, over the edges, of the mean of (π(u) + π(v)) / weight. Theory puts every expectation at 1 or more; few runs give a lower figure by chance.',
      ),
  })
  .meta({ id: 'SimulationResult' });

export const simulationSchema = z
  .object({
    runs: z.int(),
    seed: z.string(),
    order: arrivalOrderSchema,
    bound: z.number().describe('No allocation, even with hindsight, earns more.'),
    exact: z.boolean().describe('Whether `bound` is the offline optimum, as it is with capacities.'),
    results: z.array(simulationResultSchema).describe('One for each algorithm, in order.'),
  })
  .meta({ id: 'Simulation' });

export type SimulationRequest = z.infer<typeof simulationRequestSchema>;
export type SimulationResult = z.infer<typeof simulationResultSchema>;
export type Simulation = z.infer<typeof simulationSchema>;
