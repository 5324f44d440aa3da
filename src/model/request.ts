import { z } from 'zod';
import { LARGEST_LOAD, LONGEST_ID } from './limits.js';
import { ALGORITHMS, METRICS, NAMED_SIZES, OBJECTIVES, PROBLEM_TYPES } from './problem.js';

const count = z.int().min(0);
const load = count.max(LARGEST_LOAD);
const id = z.string().min(1).max(LONGEST_ID);

const end = z
  .union([count, id])
  .meta({ id: 'End', description: 'A number is an index from 0; a string is an id.' });
const pairs = z.array(z.tuple([end, end]));
const side = z.union([count, z.array(id)]);
const coordinates = z.array(z.array(z.number()));

function amountOf<Value extends z.ZodNumber>(value: Value) {
  const byId = z.strictObject({ default: value.optional(), byId: z.record(z.string(), value).optional() });
  return z.union([value, z.array(value), byId]);
}

const AMOUNT = 'One number for all, a list with one for each vertex, or `{default, byId}`.';
const penaltySchema = amountOf(z.number()).meta({ id: 'Penalty', description: AMOUNT });
const loadAmount = amountOf(load).meta({ id: 'LoadAmount', description: AMOUNT });
const loadSchema = z
  .union([z.strictObject({ min: loadAmount.optional(), max: loadAmount.optional() }), loadAmount])
  .meta({ id: 'Load', description: '`{min, max}`, by default 0 and 1, or one amount for both.' });

const pointsSchema = z
  .strictObject({
    rows: coordinates,
    cols: coordinates,
    metric: z
      .enum(METRICS)
      .describe('`iou` takes `[x1, y1, x2, y2]`; `haversine` takes `[lat, lon]` and gives metres.'),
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
  limit: z.number().optional().describe('Pairs with a worse value are not allowed, unless they are locked.'),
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
    rowLoad: loadSchema.optional().describe('How many pairs each row is in.'),
    colLoad: loadSchema.optional().describe('How many pairs each column is in.'),
    rowPenalty: penaltySchema.optional().describe("Charged for each unit of a row's `max` left unused."),
    colPenalty: penaltySchema.optional().describe("Charged for each unit of a column's `max` left unused."),
    locked: pairs.optional().describe('`[row, col]` pairs that must be used.'),
    forbidden: pairs.optional().describe('`[row, col]` pairs that must not be used.'),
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

export const batchSchema = z.strictObject({ problems: z.array(problemSchema) }).meta({
  id: 'Batch',
  description: 'Problems to solve independently. A bad one gets an error in its place.',
});

const claim = z.looseObject({});

export const verifyRequestSchema = z
  .union([
    z.strictObject({ problem: problemSchema, answer: claim.describe('The answer to check.') }),
    z.strictObject({
      log: z.array(claim).describe("The lines of a session's log."),
      certificate: claim.describe("The session's certificate."),
    }),
  ])
  .meta({ id: 'VerifyRequest' });

/** How to read a file. */
export const fileParameters = {
  format: z
    .enum(['json', 'csv', 'xlsx', 'npy', 'mtx', 'dimacs', 'orlib'])
    .optional()
    .describe('Names the format where neither the content type nor the content does.'),
  layout: z
    .enum(['matrix', 'edges'])
    .optional()
    .describe('Tables: a matrix, or lines of row, column and value.'),
  header: z.boolean().optional().describe('Tables: whether the first row holds labels.'),
  index: z.boolean().optional().describe("Tables: whether a matrix's first column holds labels."),
  columns: z
    .string()
    .optional()
    .describe(
      'Edge lists: the columns of row, column and value, by name or by position from 1, as in `worker,task,cost`.',
    ),
  ids: z
    .enum(['exact'])
    .optional()
    .describe('Edge lists: ids that differ only in case, spacing or Unicode form are meant to differ.'),
  totals: z
    .enum(['drop', 'keep'])
    .optional()
    .describe('Tables: what to do with a last row or column labelled Total.'),
  skipRows: count.optional().describe('Tables: how many rows at the top to pass over, empty ones included.'),
  blank: z
    .number()
    .optional()
    .describe('Tables: the value of an empty cell. By default its pair is not allowed.'),
  nan: z.enum(['error', 'forbid']).optional().describe('`forbid` reads NaN as a pair that is not allowed.'),
  decimal: z
    .enum(['point', 'comma'])
    .optional()
    .describe('Tables: the decimal mark, where 1,234 could be either.'),
  delimiter: z
    .enum(['comma', 'semicolon', 'tab', 'pipe', 'space'])
    .optional()
    .describe('CSV: what separates the cells.'),
  encoding: z
    .string()
    .optional()
    .describe('CSV: the encoding, such as `shift_jis`, of a file that is not Unicode.'),
  sheet: z.string().optional().describe('xlsx: the name of the sheet to read.'),
};

/** The query string of a route that takes a problem, once its numbers and booleans are no longer text. */
export const fileQuerySchema = z.strictObject({
  ...scalarFields,
  rows: count.optional().describe('The number of rows.'),
  cols: count.optional().describe('The number of columns.'),
  rowLoad: load.optional().describe('Exactly how many pairs each row is in.'),
  colLoad: load.optional().describe('Exactly how many pairs each column is in.'),
  rowPenalty: z.number().optional().describe('Charged for each row left unmatched.'),
  colPenalty: z.number().optional().describe('Charged for each column left unmatched.'),
  ...fileParameters,
});

export type ProblemRequest = z.infer<typeof problemSchema>;
export type BatchRequest = z.infer<typeof batchSchema>;
export type VerifyRequest = z.infer<typeof verifyRequestSchema>;
export type FileQuery = z.infer<typeof fileQuerySchema>;
export type FileParameters = Pick<FileQuery, keyof typeof fileParameters>;
