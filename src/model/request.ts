import { z } from 'zod';
import { fileParameters } from './file-parameters.js';
import { LONGEST_ID, MOST_ALTERNATES, MOST_QUOTAS, MOST_STEPS } from './limits.js';
import { partParameters } from './parts.js';
import { ALGORITHMS, METRICS, NAMED_SIZES, OBJECTIVES, PROBLEM_TYPES } from './problem.js';

const count = z.int().min(0);
const id = z.string().min(1).max(LONGEST_ID);

const end = z
  .union([count, id])
  .meta({ id: 'End', description: 'A number is an index from 0; a string is an id.' });
const pairs = z.array(z.tuple([end, end]));
const side = z.union([count, z.array(id)]);
const coordinates = z.union([z.array(z.array(z.number())), z.array(z.number())]);

function amountOf<Value extends z.ZodNumber>(value: Value) {
  const byId = z.strictObject({ default: value.optional(), byId: z.record(z.string(), value).optional() });
  return z.union([value, z.array(value), byId]);
}

const AMOUNT = 'One number for all, a list with one for each vertex, or `{default, byId}`.';
const penaltySchema = amountOf(z.number()).meta({ id: 'Penalty', description: AMOUNT });
const loadAmount = amountOf(count).meta({ id: 'LoadAmount', description: AMOUNT });
const loadSchema = z
  .union([z.strictObject({ min: loadAmount.optional(), max: loadAmount.optional() }), loadAmount])
  .meta({ id: 'Load', description: '`{min, max}`, by default 0 and 1, or one amount for both.' });

const sidePenalty = z.union([
  penaltySchema,
  z
    .strictObject({ steps: z.array(z.number()).min(1).max(MOST_STEPS) })
    .describe(
      'The charge for lacking a first pair, a second, and so on. They do not rise, and the last repeats.',
    ),
]);

const attributesSchema = z
  .record(z.string(), z.union([z.array(z.string().nullable()), z.record(z.string(), z.string().nullable())]))
  .meta({
    id: 'Attributes',
    description: 'For each name, a text or `null` for each vertex, or `{id: text}`.',
  });

const quotaSchema = z
  .strictObject({
    rows: z.string().optional().describe('An attribute of the rows. Give this or `cols`.'),
    cols: z.string().optional().describe('An attribute of the columns.'),
    is: z.string().optional().describe('Only the group with this value.'),
    each: z.boolean().optional().describe('Counts for each vertex of the other side apart.'),
    min: count.optional(),
    max: count.optional(),
  })
  .meta({ id: 'Quota', description: 'Bounds the number of pairs that touch each group.' });

const metric = z
  .enum(METRICS)
  .describe('`iou` takes `[x1, y1, x2, y2]`; `haversine` takes `[lat, lon]` and gives metres.');
const LIMIT = 'Pairs with a worse value are not allowed, unless they are locked.';
const TIGHTEST = '`tightest` makes the worst pair as good as it can be, and then the total.';

const pointsSchema = z
  .strictObject({
    rows: coordinates,
    cols: coordinates,
    metric,
  })
  .meta({ id: 'Points', description: 'The value of a pair is the distance between its two points.' });

/** The fields that hold one value. They can also come in the query string. */
export const scalarFields = {
  type: z
    .enum(PROBLEM_TYPES)
    .optional()
    .describe('Picks the defaults. It may not contradict /v1/assignment or /v1/max-weight.'),
  objective: z
    .enum(OBJECTIVES)
    .optional()
    .describe('By default `min` for assignment, and `max` for max-weight.'),
  size: z
    .union([z.enum(NAMED_SIZES), count])
    .optional()
    .describe(
      '`full` fills the smaller side; `maximum` takes as many pairs as possible, then the best total; `any` takes the best total; an integer asks for exactly that many pairs. ' +
        'The default is `any` with a penalty or for max-weight, else `maximum` where a load has a `min`, else `full`. With `limit` alone there is none.',
    ),
  limit: z
    .union([z.number(), z.literal('tightest')])
    .optional()
    .describe(`${LIMIT} ${TIGHTEST}`),
  pairLoad: z
    .union([z.int().min(1), z.literal('unlimited')])
    .optional()
    .describe('How often a pair may be used. By default once.'),
  alternates: count.max(MOST_ALTERNATES).optional().describe('Lists so many next-best pairs for each row.'),
  onTimeLimit: z
    .enum(['error', 'best'])
    .optional()
    .describe('`best` answers with the best solution so far, and its proven gap, when the time runs out.'),
  algorithm: z.enum(ALGORITHMS).optional().describe('By default `auto`, the fastest.'),
  trace: z.boolean().optional().describe('Adds the steps of `hungarian` or `naive`, for small problems.'),
  timeLimitMs: z
    .number()
    .positive()
    .optional()
    .describe('Counted from the end of the upload, queue included.'),
};

export const problemSchema = z
  .strictObject({
    matrix: z
      .array(z.array(z.number().nullable()))
      .optional()
      .describe('Rows of values. `null` is a pair that is not allowed.'),
    edges: z
      .array(z.tuple([end, end, z.number()]))
      .optional()
      .describe('The allowed pairs, each once, as `[row, col, value]`.'),
    points: pointsSchema.optional(),
    rows: side.optional().describe('The number of rows, or their unique ids.'),
    cols: side.optional().describe('The number of columns, or their unique ids.'),
    ...scalarFields,
    limit: z
      .union([amountOf(z.number()), z.literal('tightest')])
      .optional()
      .describe(`${LIMIT} One number, or an amount with one for each row. ${TIGHTEST}`),
    rowLoad: loadSchema.optional().describe('How many pairs each row is in.'),
    colLoad: loadSchema.optional().describe('How many pairs each column is in.'),
    rowPenalty: sidePenalty.optional().describe("Charged for each unit of a row's `max` left unused."),
    colPenalty: sidePenalty.optional().describe("Charged for each unit of a column's `max` left unused."),
    locked: pairs.optional().describe('`[row, col]` pairs that must be used.'),
    forbidden: pairs.optional().describe('`[row, col]` pairs that must not be used.'),
    keep: z
      .strictObject({ pairs, penalty: z.number().min(0) })
      .optional()
      .describe(
        'Each of these pairs that is allowed and not used is charged `penalty`. Unknown ids are ignored.',
      ),
    rowAttributes: attributesSchema.optional(),
    colAttributes: attributesSchema.optional(),
    quotas: z.array(quotaSchema).max(MOST_QUOTAS).optional(),
    warmStart: z
      .looseObject({})
      .optional()
      .describe('An earlier answer, as a hint. It is aligned by id, and what does not fit is ignored.'),
  })
  .meta({
    id: 'Problem',
    description: 'Exactly one of `matrix`, `edges` and `points` gives the values.',
    examples: [
      {
        matrix: [
          [4, 1, 3],
          [2, 0, 5],
          [3, 2, 2],
        ],
      },
    ],
  });

export const pairingSchema = z
  .strictObject({
    type: z.literal('pairing').optional().describe('Needed on every route but /v1/pairing.'),
    matrix: z
      .array(z.array(z.number().nullable()))
      .optional()
      .describe('Square and symmetric, or one triangle with `null` in the other. The diagonal is ignored.'),
    edges: z
      .array(z.tuple([end, end, z.number()]))
      .optional()
      .describe('The allowed pairs, as `[a, b, value]`.'),
    points: z.strictObject({ members: coordinates, metric }).optional(),
    members: side.optional().describe('The number of members, or their unique ids.'),
    objective: z.enum(OBJECTIVES).optional().describe('By default `min`.'),
    size: scalarFields.size.describe(
      '`full` pairs everyone; `maximum`, the default, takes as many pairs as possible, then the best total; `any` takes the best total; an integer asks for exactly that many pairs.',
    ),
    penalty: penaltySchema.optional().describe('Charged for a member who is left single.'),
    limit: z.number().optional().describe(LIMIT),
    locked: pairs.optional().describe('`[a, b]` pairs that must be used.'),
    forbidden: pairs.optional().describe('`[a, b]` pairs that must not be used.'),
    timeLimitMs: scalarFields.timeLimitMs,
  })
  .meta({
    id: 'PairingProblem',
    description: 'Exactly one of `matrix`, `edges` and `points` gives the values.',
  });

const anyProblem = z.union([problemSchema, pairingSchema]);

export const batchSchema = z.strictObject({ problems: z.array(anyProblem) }).meta({
  id: 'Batch',
  description: 'Problems to solve independently. A bad one gets an error in its place.',
});

const claim = z.looseObject({});

export const verifyRequestSchema = z
  .union([
    z.strictObject({
      problem: anyProblem,
      answer: claim.describe('The answer to check.'),
      version: z.string().optional().describe('Of a bundle. It is not checked.'),
      createdAt: z.string().optional().describe('Of a bundle. It is not checked.'),
    }),
    z.strictObject({
      log: z.array(claim).describe("The lines of a session's log."),
      certificate: claim.describe("The session's certificate."),
    }),
  ])
  .meta({ id: 'VerifyRequest' });

export const readingParameters = { ...fileParameters, ...partParameters };

/** What the answer is to hold. */
export const answerParameters = {
  unmatched: z.boolean().optional().describe('A CSV answer also has a line for each row that is in no pair.'),
  bundle: z
    .boolean()
    .optional()
    .describe('Answers with the complete problem beside its answer, for an audit.'),
};

/** The query string of a route that takes a problem, once its numbers and booleans are no longer text. */
export const fileQuerySchema = z.strictObject({
  ...scalarFields,
  type: z
    .enum([...PROBLEM_TYPES, 'pairing'])
    .optional()
    .describe('Picks the kind of problem and its defaults. It may not contradict the route.'),
  members: count.optional().describe('Pairing: the number of members.'),
  penalty: z.number().optional().describe('Pairing: charged for each member left single.'),
  rows: count.optional().describe('The number of rows.'),
  cols: count.optional().describe('The number of columns.'),
  rowLoad: count.optional().describe('Exactly how many pairs each row is in.'),
  colLoad: count.optional().describe('Exactly how many pairs each column is in.'),
  rowPenalty: z.number().optional().describe('Charged for each row left unmatched.'),
  colPenalty: z.number().optional().describe('Charged for each column left unmatched.'),
  rowMin: count.optional().describe('Each row is in at least so many pairs.'),
  rowMax: count.optional().describe('Each row is in at most so many pairs.'),
  colMin: count.optional().describe('Each column is in at least so many pairs.'),
  colMax: count.optional().describe('Each column is in at most so many pairs.'),
  keepPenalty: z
    .number()
    .min(0)
    .optional()
    .describe('Charged for each pair of the part `keep` that is not used.'),
  ...readingParameters,
  ...answerParameters,
});

export type ProblemRequest = z.infer<typeof problemSchema>;
export type PairingRequest = z.infer<typeof pairingSchema>;
export type BatchRequest = z.infer<typeof batchSchema>;
export type VerifyRequest = z.infer<typeof verifyRequestSchema>;
export type FileQuery = z.infer<typeof fileQuerySchema>;
export type AnswerParameters = Pick<FileQuery, keyof typeof answerParameters>;
export type FileParameters = Pick<FileQuery, keyof typeof readingParameters>;
