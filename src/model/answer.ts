import * as z from 'zod';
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

const leafSchema = dualsSchema.extend({
  colDuals: z.array(z.number().nullable()).describe('`null`, with demands, stands for a knapsack.'),
  openDual: z.number().optional(),
  ray: z.literal(true).optional().describe('In a branch: this part of the problem has no solution.'),
});

/** With no `row`, the column has a pair in `yes` and none in `no`. */
export interface Branching {
  branch: { row?: number; col: number };
  yes: Proof;
  no: Proof;
}
export type Leaf = z.infer<typeof leafSchema>;
export type Proof = Leaf | Branching;

const branchingSchema = z.object({
  branch: z.object({ row: index.optional(), col: index }),
  get yes(): z.ZodType<Proof> {
    return proofSchema;
  },
  get no(): z.ZodType<Proof> {
    return proofSchema;
  },
});

export const proofSchema: z.ZodType<Proof> = z.union([leafSchema, branchingSchema]).meta({
  id: 'Proof',
  description: 'Duals, or a branch: in `yes` its pair is locked, and in `no` it is not allowed.',
});

/** What a certificate may hold beside its duals or its branch. */
const furtherProofs = {
  stages: z.array(dualsSchema).optional().describe('The duals of each stage of `goals`, in integers.'),
  rests: z
    .array(dualsSchema)
    .optional()
    .describe('Where float64 is too coarse: further parts of the duals, to be added exactly.'),
  sizeProof: proofSchema.optional(),
  limitProof: proofSchema.optional(),
  colMaxProof: proofSchema.optional(),
};

const end = z.union([index, z.string()]);
const endPairs = z.array(z.tuple([end, end]));

const whyNotSchema = z
  .object({
    row: end,
    col: end,
    cost: z
      .number()
      .optional()
      .describe('How much worse the total of the best solution that holds the pair is.'),
    moves: z
      .array(z.object({ row: end, from: end.nullable(), to: end.nullable() }))
      .optional()
      .describe('The fewest rows that must move for it.'),
    reason: z.string().optional().describe('Where no solution holds the pair: why not.'),
    message: z.string().describe('All of that in a sentence.'),
  })
  .meta({ id: 'WhyNot', description: 'Rows and columns go by id where they have one, and else by index.' });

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
  draw: z.string().optional().describe('The text by which ties were drawn.'),
  trace: traceSchema.optional(),
};

/** What every answer with pairs has. */
const chosen = {
  total: z.number(),
  pairs: z.array(pairSchema).describe('Sorted by row, then column.'),
  unmatchedRows: z.array(index),
  unmatchedCols: z.array(index),
  whyNot: z.array(whyNotSchema).optional(),
};

export const optimalAnswerSchema = z
  .object({
    status: z.literal('optimal'),
    ...common,
    ...chosen,
    limit: z.number().optional().describe('The worst unlocked value, under `limit: "tightest"`.'),
    alternates: z.array(alternateSchema).optional().describe('Sorted by row, then best first.'),
    breakdown: z
      .object({ values: z.number(), penalties: z.number(), changes: z.number(), opening: z.number() })
      .partial()
      .optional()
      .describe(
        'Where `total` is more than the values: its parts, which add up to it. Those that are 0 are left out.',
      ),
    changes: z
      .object({ added: endPairs, dropped: endPairs })
      .optional()
      .describe('With `keep`: what differs from it, by id or index.'),
    colMax: z.number().optional().describe('The greatest load, under a `max` of `"tightest"`.'),
    colMaxBound: z.number().optional().describe('No solution has a lower greatest load.'),
    certificate: z.union([leafSchema.extend(furtherProofs), branchingSchema.extend(furtherProofs)]),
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
    certificate: proofSchema,
    conflict: z.object({
      rows: z.array(index),
      cols: z.array(index),
      quotas: z.array(quotaCountSchema).optional(),
      message: z.string(),
    }),
  })
  .meta({ id: 'InfeasibleAnswer' });

export const stableAnswerSchema = z
  .object({
    status: z.literal('stable'),
    ...common,
    ...chosen,
    certificate: z.object({
      cutoffs: z
        .array(z.number().nullable())
        .describe('For each full column, the worst value that it admitted.'),
    }),
  })
  .meta({ id: 'StableAnswer', description: 'No row and column would both rather have each other.' });

export const answerSchema = z
  .discriminatedUnion('status', [
    optimalAnswerSchema,
    feasibleAnswerSchema,
    stableAnswerSchema,
    infeasibleAnswerSchema,
  ])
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
export type StableAnswer = z.infer<typeof stableAnswerSchema>;
export type WhyNot = z.infer<typeof whyNotSchema>;
/** An answer that has pairs. */
export type SolvedAnswer = OptimalAnswer | FeasibleAnswer | StableAnswer;
export type InfeasibleAnswer = z.infer<typeof infeasibleAnswerSchema>;
export type Answer = z.infer<typeof answerSchema>;
export type Verdict = z.infer<typeof verdictSchema>;
