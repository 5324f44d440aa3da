import { z } from 'zod';
import { traceSchema } from './trace.js';

const index = z.int().min(0);
const ids = z.array(z.string());

export const objectiveSchema = z.enum(['min', 'max']);
export const sizeSchema = z.union([z.enum(['full', 'maximum', 'any']), z.int().min(0)]);

const quotaCountSchema = z.object({
  quota: index.describe('A position in `quotas`.'),
  group: z.string().describe("The attribute's value."),
  vertex: index.optional().describe('The vertex that `each` counts for.'),
});

export const dualsSchema = z
  .object({
    rowDuals: z.array(z.number()),
    colDuals: z.array(z.number()),
    sizeDual: z.number(),
    quotaDuals: z
      .array(quotaCountSchema.extend({ dual: z.number() }))
      .optional()
      .describe('An entry that is absent has the dual 0.'),
  })
  .meta({ id: 'Duals', description: 'One dual for each row and column, and one for the number of pairs.' });

export const pairSchema = z
  .object({
    row: index,
    col: index,
    value: z.number(),
    count: z
      .number()
      .positive()
      .optional()
      .describe(
        'How much the pair carries, where `pairLoad` is above 1. It has decimals only where loads do.',
      ),
    rowId: z.string().optional(),
    colId: z.string().optional(),
  })
  .meta({ id: 'Pair' });

export const alternateSchema = pairSchema
  .omit({ count: true })
  .extend({ atLeast: z.number().describe('The least by which using this pair would worsen the total.') })
  .meta({ id: 'Alternate' });

export const warningSchema = z
  .object({
    code: z.enum([
      'index_among_numeric_ids',
      'same_ids_on_both_sides',
      'default_amount',
      'pair_used_once',
      'sentinel_chosen',
    ]),
    message: z.string(),
  })
  .meta({
    id: 'Warning',
    description: 'Only in an answer that a release before 0.3.0 stored. Such a doubt is now a question.',
  });

export const readingSchema = z
  .object({
    format: z.string(),
    layout: z.string(),
    ignored: z.array(z.string()).describe('The headers that were not used.'),
    summary: z.string().optional().describe('A few plain sentences that say the problem back.'),
    leftOut: z
      .array(z.string())
      .optional()
      .describe('Sentences that say who has no pair, or fewer than their `max`.'),
  })
  .meta({ id: 'Reading', description: 'How a file was read.' });

export const statsSchema = z
  .object({
    algorithm: z
      .string()
      .describe('The one asked for, or `plain` where the fallback solver gave the answer.'),
    engine: z.string().optional().describe('The engines that ran, joined by `+`. Their names may change.'),
    solveMs: z
      .number()
      .describe('From the numbers being in memory to the finished answer, without the check.'),
    verifyMs: z.number(),
    work: z.record(z.string(), z.number()).optional().describe('Work counters. Their names may change.'),
  })
  .meta({ id: 'Stats' });

/** What the answers to both kinds of problem have. */
export const everyAnswer = {
  objective: objectiveSchema,
  size: sizeSchema,
  warnings: z.array(warningSchema).optional(),
  reading: readingSchema.optional(),
  stats: statsSchema,
};

const common = {
  ...everyAnswer,
  shape: z.array(index).length(2),
  rows: ids.optional(),
  cols: ids.optional(),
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
    limit: z.number().optional().describe('The worst unlocked value, under `limit: "tightest"`.'),
    alternates: z.array(alternateSchema).optional().describe('Sorted by row, then best first.'),
    certificate: dualsSchema.extend({
      sizeProof: dualsSchema.optional(),
      limitProof: dualsSchema.optional(),
    }),
    gap: z.number().describe("The pairs' exact total minus the certificate's bound."),
    tolerance: z.number(),
  })
  .meta({ id: 'OptimalAnswer' });

export const feasibleAnswerSchema = optimalAnswerSchema
  .extend({
    status: z.literal('feasible'),
    bound: z.number().describe('No solution with as many pairs has a better total.'),
  })
  .meta({ id: 'FeasibleAnswer', description: 'It keeps every rule, and is within `gap` of the best.' });

export const infeasibleAnswerSchema = z
  .object({
    status: z.literal('infeasible'),
    ...common,
    certificate: dualsSchema,
    conflict: z.object({
      rows: z.array(index),
      cols: z.array(index),
      quotas: z.array(quotaCountSchema).optional(),
      message: z.string(),
    }),
  })
  .meta({ id: 'InfeasibleAnswer' });

export const answerSchema = z
  .discriminatedUnion('status', [optimalAnswerSchema, feasibleAnswerSchema, infeasibleAnswerSchema])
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
export type QuotaCount = z.infer<typeof quotaCountSchema>;
export type Alternate = z.infer<typeof alternateSchema>;
export type Warning = z.infer<typeof warningSchema>;
export type Reading = z.infer<typeof readingSchema>;
export type Pair = z.infer<typeof pairSchema>;
export type OptimalAnswer = z.infer<typeof optimalAnswerSchema>;
export type FeasibleAnswer = z.infer<typeof feasibleAnswerSchema>;
/** An answer that has pairs. */
export type SolvedAnswer = OptimalAnswer | FeasibleAnswer;
export type InfeasibleAnswer = z.infer<typeof infeasibleAnswerSchema>;
export type Answer = z.infer<typeof answerSchema>;
export type Verdict = z.infer<typeof verdictSchema>;
