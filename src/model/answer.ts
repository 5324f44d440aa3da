import { z } from 'zod';
import { traceSchema } from './trace.js';

const index = z.int().min(0);
const ids = z.array(z.string());

export const objectiveSchema = z.enum(['min', 'max']);
export const sizeSchema = z.union([z.enum(['full', 'maximum', 'any']), z.int().min(0)]);

export const dualsSchema = z
  .object({ rowDuals: z.array(z.number()), colDuals: z.array(z.number()), sizeDual: z.number() })
  .meta({ id: 'Duals', description: 'One dual for each row and column, and one for the number of pairs.' });

export const pairSchema = z
  .object({
    row: index,
    col: index,
    value: z.number(),
    rowId: z.string().optional(),
    colId: z.string().optional(),
  })
  .meta({ id: 'Pair' });

export const statsSchema = z
  .object({
    algorithm: z
      .string()
      .describe('The one asked for, or `plain` where the fallback solver gave the answer.'),
    solveMs: z
      .number()
      .describe('From the numbers being in memory to the finished answer, without the check.'),
    verifyMs: z.number(),
    work: z.record(z.string(), z.number()).optional().describe('Work counters. Their names may change.'),
  })
  .meta({ id: 'Stats' });

const common = {
  objective: objectiveSchema,
  size: sizeSchema,
  shape: z.array(index).length(2),
  rows: ids.optional(),
  cols: ids.optional(),
  stats: statsSchema,
  trace: traceSchema.optional(),
};

export const optimalAnswerSchema = z
  .object({
    status: z.literal('optimal'),
    ...common,
    total: z.number(),
    pairs: z.array(pairSchema).describe('Sorted by row, then column.'),
    unmatchedRows: z.array(index),
    unmatchedCols: z.array(index),
    certificate: dualsSchema.extend({ sizeProof: dualsSchema.optional() }),
    gap: z.number().describe("The pairs' exact total minus the certificate's bound."),
    tolerance: z.number(),
  })
  .meta({ id: 'OptimalAnswer' });

export const infeasibleAnswerSchema = z
  .object({
    status: z.literal('infeasible'),
    ...common,
    certificate: dualsSchema,
    conflict: z.object({ rows: z.array(index), cols: z.array(index), message: z.string() }),
  })
  .meta({ id: 'InfeasibleAnswer' });

export const answerSchema = z
  .discriminatedUnion('status', [optimalAnswerSchema, infeasibleAnswerSchema])
  .meta({ id: 'Answer' });

export const verdictSchema = z
  .object({
    valid: z.boolean(),
    gap: z.number().nullable().describe('Null where a fault comes before the gap can be computed.'),
    tolerance: z.number().nullable(),
    reason: z.string().optional().describe('The first thing that is wrong.'),
    unchecked: z
      .string()
      .optional()
      .describe('What could not be checked, such as picks that depend on a seed that is still hidden.'),
  })
  .meta({ id: 'Verdict' });

export type Duals = z.infer<typeof dualsSchema>;
export type Pair = z.infer<typeof pairSchema>;
export type OptimalAnswer = z.infer<typeof optimalAnswerSchema>;
export type InfeasibleAnswer = z.infer<typeof infeasibleAnswerSchema>;
export type Answer = z.infer<typeof answerSchema>;
export type Verdict = z.infer<typeof verdictSchema>;
