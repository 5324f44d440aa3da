import * as z from 'zod';
import { WORKBOOK_TYPE } from '../../formats/answer/lines.js';
import { FRAME_TYPE } from '../../formats/frame/index.js';
import { answerSchema } from '../../model/answer.js';
import type { ErrorCode } from '../../model/errors.js';
import { PARTS } from '../../model/fields.js';
import { pairingAnswerSchema } from '../../model/pairing.js';
import { pairingSchema, problemSchema, stableSchema } from '../../model/request.js';
import { STATUS_HEADER } from '../accept.js';
import { binarySchema, type Content, type Operation } from './describe.js';
import { COURIERS_CSV, PAIRING_EXAMPLES, ROOMMATES_CSV } from './examples.js';

export const PROBLEM_ERRORS: ErrorCode[] = [
  'ambiguous_input',
  'unsupported_format',
  'time_limit',
  'step_limit',
  'numeric_range',
  'undecided',
];

export const FRAME_CONTENT: Content = {
  [FRAME_TYPE]: { schema: binarySchema.describe('A JSON head and arrays, as docs/frames.md describes.') },
};

export const anyProblemSchema = z.union([problemSchema, pairingSchema, stableSchema]);
export const anyAnswerSchema = z.union([answerSchema, pairingAnswerSchema]);

export const bundleSchema = z
  .object({ version: z.string(), createdAt: z.string(), problem: anyProblemSchema, answer: anyAnswerSchema })
  .meta({ id: 'Bundle', description: 'The answer under `bundle=true`. /v1/verify takes it as it is.' });

export const formSchema = z.object({
  data: binarySchema.describe('The problem, in any format that a raw body may have.'),
  options: z
    .string()
    .optional()
    .meta({ description: 'The problem’s other fields, as a JSON object.', examples: ['{}'] }),
});

const sideTables = Object.entries(PARTS).filter(([, { lists }]) => lists !== 'points');

export const sideTablesSchema = formSchema
  .extend(
    Object.fromEntries(
      sideTables.map(([name, { about }]) => [name, binarySchema.optional().describe(about)]),
    ),
  )
  .describe(
    'A part that lists pairs may be given several times. ' +
      'With `metric`, the parts `rowPoints` and `colPoints` may stand in the place of `data`.',
  );

/** Every form in which a problem may be sent. Any of them may be gzipped. */
export function problemContent(
  examples: Record<string, unknown>,
  schema: z.ZodType = problemSchema,
  sheet: string | null = COURIERS_CSV,
): Content {
  const text = z.string().describe('A matrix, with or without labels, an edge list, or ranked choices.');
  return {
    'application/json': { schema, examples },
    'application/x-npy': { schema: binarySchema.describe('A matrix, as numpy.save writes it.') },
    ...(sheet !== null && {
      'text/csv': { schema: text, examples: { sheet } },
      'text/tab-separated-values': { schema: text, examples: { sheet: sheet.replaceAll(',', '\t') } },
    }),
    [WORKBOOK_TYPE]: { schema: binarySchema },
    'application/octet-stream': {
      schema: binarySchema.describe(
        'Any of these, npz, Matrix Market, DIMACS, OR-Library or PrefLib: known by its content, or by `format`.',
      ),
    },
    'multipart/form-data': { schema: sideTablesSchema },
    ...FRAME_CONTENT,
  };
}

export const PAIRING_CONTENT = problemContent(PAIRING_EXAMPLES, pairingSchema, ROOMMATES_CSV);

export function answerResponse(
  schema: z.ZodType,
  examples: Record<string, unknown>,
): Operation['responses'][number] {
  return {
    description:
      'A solution with its certificate, or a proof that there is none. With `bundle=true`, a `Bundle`.',
    headers: { [STATUS_HEADER]: 'The answer’s `status`, which a table does not show.' },
    content: {
      'application/json': { schema, examples },
      'text/csv': {
        schema: z.string().describe('The pairs by id, or the conflict of an infeasible problem.'),
        examples: {
          pairs:
            schema === pairingAnswerSchema
              ? 'a,b,value\r\nann,bo,1\r\ncy,di,2\r\n'
              : 'row,col,value\r\nann,sushi,1\r\nbo,pizza,2\r\n',
        },
      },
      [WORKBOOK_TYPE]: { schema: binarySchema.describe('The pairs, who has none, and a summary.') },
      ...FRAME_CONTENT,
    },
  };
}
