import { z } from 'zod';
import {
  type FIELDS,
  type FieldWith,
  type Form,
  fieldsWith,
  formOf,
  MEMBER_PARAMETERS,
  type Use,
} from './fields.js';
import { fileParameters } from './file-parameters.js';
import { LONGEST_ID, MOST_ALTERNATES, MOST_QUOTAS, MOST_STEPS } from './limits.js';
import { partParameters } from './parts.js';
import { ALGORITHMS, METRICS, NAMED_SIZES, OBJECTIVES, PROBLEM_TYPES } from './problem.js';

const count = z.int().min(0);
const quantity = z.number().min(0);
const id = z.string().min(1).max(LONGEST_ID);

const end = z
  .union([count, id])
  .meta({ id: 'End', description: 'A number is an index from 0; a string is an id.' });
const pairs = z.array(z.tuple([end, end]));
const coordinates = z.union([z.array(z.array(z.number())), z.array(z.number())]);

function amountOf<Value extends z.ZodNumber>(value: Value) {
  const byId = z.strictObject({ default: value.optional(), byId: z.record(z.string(), value).optional() });
  return z.union([value, z.array(value), byId]);
}

const AMOUNT = 'One number for all, a list with one for each vertex, or `{default, byId}`.';
const penaltySchema = amountOf(z.number()).meta({ id: 'Penalty', description: AMOUNT });
const loadAmount = amountOf(quantity).meta({
  id: 'LoadAmount',
  description: `${AMOUNT} A load is a whole number, unless \`pairLoad\` is \`unlimited\`.`,
});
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
const tightest = z.literal('tightest');

const SCHEMA_BY_FORM = {
  matrix: z.array(z.array(z.number().nullable())),
  edges: z.array(z.tuple([end, end, z.number()])),
  points: z.strictObject({ rows: coordinates, cols: coordinates, metric }).meta({ id: 'Points' }),
  memberPoints: z.strictObject({ members: coordinates, metric }),
  vertices: z.union([count, z.array(id)]),
  count,
  number: z.number(),
  quantity,
  boolean: z.boolean(),
  milliseconds: z.number().positive(),
  type: z.enum(PROBLEM_TYPES),
  pairingType: z.literal('pairing'),
  anyType: z.enum([...PROBLEM_TYPES, 'pairing']),
  objective: z.enum(OBJECTIVES),
  size: z.union([z.enum(NAMED_SIZES), count]),
  limit: z.union([z.number(), tightest]),
  limits: z.union([amountOf(z.number()), tightest]),
  pairLoad: z.union([z.int().min(1), z.literal('unlimited')]),
  alternates: count.max(MOST_ALTERNATES),
  onTimeLimit: z.enum(['error', 'best']),
  algorithm: z.enum(ALGORITHMS),
  ends: z.enum(['indices', 'ids']),
  load: loadSchema,
  amount: penaltySchema,
  amountOrSteps: sidePenalty,
  pairs,
  chargedPairs: z.strictObject({ pairs, penalty: z.number().min(0) }),
  attributes: attributesSchema,
  quotas: z.array(quotaSchema).max(MOST_QUOTAS),
  answer: z.looseObject({}),
} satisfies Record<Form, z.ZodType>;

type Table = typeof FIELDS;
type SchemaOf<Entry> = Entry extends Use ? z.ZodOptional<(typeof SCHEMA_BY_FORM)[Entry['form']]> : never;
type Shape<Column extends 'sides' | 'pairing' | 'query'> = {
  [Name in FieldWith<Column>]: Table[Name] extends Record<Column, infer Entry> ? SchemaOf<Entry> : never;
};
type MemberParameter = { [Name in FieldWith<'members'>]: keyof Table[Name]['members'] }[FieldWith<'members'>];

function schemasOf<Result>(entries: [string, Use][]): Result {
  const schemas = entries.map(([name, { form, about }]) => [
    name,
    SCHEMA_BY_FORM[form].optional().describe(about),
  ]);
  return Object.fromEntries(schemas);
}

const ONE_VALUE_FIELD = 'Exactly one of `matrix`, `edges` and `points` gives the values.';

export const problemSchema = z.strictObject(schemasOf<Shape<'sides'>>(fieldsWith('sides'))).meta({
  id: 'Problem',
  description: ONE_VALUE_FIELD,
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
  .strictObject(schemasOf<Shape<'pairing'>>(fieldsWith('pairing')))
  .meta({ id: 'PairingProblem', description: ONE_VALUE_FIELD });

/** The fields that hold one value, and nothing else. */
export const scalarFields = schemasOf<Record<string, z.ZodType>>(
  fieldsWith('query').filter(([name, { form }]) => formOf(name) === form),
);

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
  ...schemasOf<Shape<'query'>>(fieldsWith('query')),
  ...schemasOf<Record<MemberParameter, z.ZodOptional<z.ZodNumber>>>(Object.entries(MEMBER_PARAMETERS)),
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
