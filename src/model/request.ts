import * as z from 'zod';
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
import { ALGORITHMS, GOALS, METRICS, NAMED_SIZES, OBJECTIVES, PROBLEM_TYPES } from './problem.js';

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

const closableLoad = z.union([
  z.strictObject({
    min: loadAmount.optional(),
    max: z
      .union([loadAmount, z.literal('tightest')])
      .optional()
      .describe('`tightest` is the least `max`, the same for all, at which there is a solution.'),
    orNone: z
      .union([
        z.boolean(),
        z.array(z.boolean()),
        z.strictObject({
          default: z.boolean().optional(),
          byId: z.record(z.string(), z.boolean()).optional(),
        }),
      ])
      .optional()
      .describe('A column may also have no pair at all, whatever its `min`.'),
  }),
  loadAmount,
]);

const sidePenalty = z.union([
  penaltySchema,
  z
    .strictObject({ steps: z.array(z.number()).min(1).max(MOST_STEPS) })
    .describe(
      'The charge for lacking a first pair, a second, and so on. They do not rise, and the last repeats.',
    ),
]);

const attribute = z.union([z.string(), z.number()]).nullable();
const attributesSchema = z
  .record(z.string(), z.union([z.array(attribute), z.record(z.string(), attribute)]))
  .meta({
    id: 'Attributes',
    description: 'For each name, a text, a number or `null` for each vertex, or the same by id.',
  });

const groupBound = z.union([
  count,
  z
    .strictObject({ default: count.optional(), byId: z.record(z.string(), count).optional() })
    .describe("By the attribute's value. With no `default`, a group that is not listed has no bound."),
]);

const quotaSchema = z
  .strictObject({
    rows: z.string().optional().describe('An attribute of the rows. Give this or `cols`.'),
    cols: z.string().optional().describe('An attribute of the columns.'),
    is: z.string().optional().describe('Only the group with this value.'),
    each: z.boolean().optional().describe('Counts for each vertex of the other side apart.'),
    min: groupBound.optional(),
    max: groupBound.optional(),
  })
  .meta({ id: 'Quota', description: 'Bounds the number of pairs that touch each group.' });

const metric = z
  .enum(METRICS)
  .describe('`iou` takes `[x1, y1, x2, y2]`; `haversine` takes `[lat, lon]` and gives metres.');
const tightest = z.literal('tightest');

const matrix = z.array(z.array(z.number().nullable()));
const edges = z.array(z.tuple([end, end, z.number()]));

const SCHEMA_BY_FORM = {
  matrix,
  edges,
  pairValues: z.union([matrix, edges]),
  pairDemand: z.union([z.literal('values'), matrix, edges]),
  points: z.strictObject({ rows: coordinates, cols: coordinates, metric }).meta({ id: 'Points' }),
  memberPoints: z.strictObject({ members: coordinates, metric }),
  vertices: z.union([count, z.array(id)]),
  count,
  number: z.number(),
  quantity,
  quantityOrTightest: z.union([quantity, tightest]),
  boolean: z.boolean(),
  text: id,
  texts: z.array(z.string()),
  differences: z.record(z.string(), quantity),
  range: z.strictObject({ min: count.optional(), max: count.optional() }),
  milliseconds: z.number().positive(),
  type: z.enum(PROBLEM_TYPES),
  pairingType: z.literal('pairing'),
  stableType: z.literal('stable'),
  anyType: z.enum([...PROBLEM_TYPES, 'pairing', 'stable']),
  objective: z.enum(OBJECTIVES),
  size: z.union([z.enum(NAMED_SIZES), count]),
  limit: z.union([z.number(), tightest]),
  limits: z.union([amountOf(z.number()), tightest]),
  pairLoad: z.union([z.int().min(1), z.literal('unlimited')]),
  alternates: count.max(MOST_ALTERNATES),
  onTimeLimit: z.enum(['error', 'best']),
  algorithm: z.enum(ALGORITHMS),
  ends: z.enum(['indices', 'ids']),
  goals: z.array(z.enum(GOALS)),
  favour: z.enum(['rows', 'cols']),
  load: loadSchema,
  closableLoad,
  amountOrColumn: z.union([
    penaltySchema,
    z.string().describe('For files: the header of the column that holds it.'),
  ]),
  amount: penaltySchema,
  amountOrSteps: sidePenalty,
  pairs,
  chargedPairs: z.strictObject({ pairs, penalty: quantity.optional() }),
  attributes: attributesSchema,
  quotas: z.array(quotaSchema).max(MOST_QUOTAS),
  answer: z.looseObject({}),
} satisfies Record<Form, z.ZodType>;

type Table = typeof FIELDS;
type SchemaOf<Entry> = Entry extends Use ? z.ZodOptional<(typeof SCHEMA_BY_FORM)[Entry['form']]> : never;
type Shape<Column extends 'sides' | 'pairing' | 'stable' | 'query'> = {
  [Name in FieldWith<Column>]: Table[Name] extends Record<Column, infer Entry> ? SchemaOf<Entry> : never;
};
type Members = { [Name in FieldWith<'members'>]: Table[Name]['members'] }[FieldWith<'members'>];
type KeyOf<Union> = Union extends unknown ? keyof Union : never;
type MemberShape = { [Name in KeyOf<Members>]: SchemaOf<Extract<Members, Record<Name, Use>>[Name]> };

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

export const stableSchema = z.strictObject(schemasOf<Shape<'stable'>>(fieldsWith('stable'))).meta({
  id: 'StableProblem',
  description:
    '`matrix` or `edges` says how each row values the columns, and `colValues` or `priority` the reverse.',
});

const BULKY: Form[] = ['amountOrColumn', 'pairDemand'];

/** The fields that hold one value, and nothing else. */
export const scalarFields = schemasOf<Record<string, z.ZodType>>(
  fieldsWith('query').filter(([name, { form }]) => formOf(name) === form && !BULKY.includes(form)),
);

const anyProblem = z.union([problemSchema, pairingSchema, stableSchema]);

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
  ...schemasOf<MemberShape>(Object.entries(MEMBER_PARAMETERS)),
  ...readingParameters,
  ...answerParameters,
});

export type ProblemRequest = z.infer<typeof problemSchema>;
export type PairingRequest = z.infer<typeof pairingSchema>;
export type StableRequest = z.infer<typeof stableSchema>;
export type BatchRequest = z.infer<typeof batchSchema>;
export type VerifyRequest = z.infer<typeof verifyRequestSchema>;
export type FileQuery = z.infer<typeof fileQuerySchema>;
export type AnswerParameters = Pick<FileQuery, keyof typeof answerParameters>;
export type FileParameters = Pick<FileQuery, keyof typeof readingParameters>;
