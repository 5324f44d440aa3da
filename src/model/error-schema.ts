// Errors as the API describes them. errors.ts and question.ts have the types, and load no zod.
import * as z from 'zod';
import { type ErrorBody, type ErrorCode, STATUS_BY_CODE } from './errors.js';
import { type Choice, type Fault, MOST_QUESTIONS, type Place, type Question } from './question.js';

/** Makes a member that a type gains a type error here. */
type ShapeOf<Type> = Record<keyof Type, z.ZodType>;

const placeSchema = z
  .object({
    part: z.string().optional().describe('The multipart part, such as `data` or `forbidden`.'),
    file: z.int().optional().describe('Which of the files of a part that was given several times, from 1.'),
    sheet: z.string().optional(),
    line: z.int().optional().describe('From 1, as an editor or a spreadsheet counts.'),
    column: z.union([z.string(), z.int()]).optional().describe('A header, or a position from 1.'),
    parameter: z.string().optional().describe('The parameter or field that is at fault.'),
  } satisfies ShapeOf<Place>)
  .meta({ id: 'Place' });

const choiceSchema = z
  .object({
    label: z.string(),
    set: z
      .record(z.string(), z.unknown())
      .optional()
      .describe('What to merge into `options`, objects member by member.'),
    ask: z.string().optional().describe('The parameter that takes your own number.'),
  } satisfies ShapeOf<Choice>)
  .meta({
    id: 'Choice',
    description: 'One way to go on. With neither `set` nor `ask`, it is a change to the file.',
  });

const text = z.string().describe('In the words of your own files.');

const faultSchema = z
  .object({
    text,
    place: placeSchema.optional(),
    choices: z.array(choiceSchema).optional(),
  } satisfies ShapeOf<Fault>)
  .meta({ id: 'Fault', description: 'What `detail` says, as data.' });

const questionSchema = z
  .object({
    about: z.string().describe('The kind of question, such as `unknown_name`.'),
    place: placeSchema,
    text,
    choices: z.array(choiceSchema).describe('The likeliest stands first.'),
  } satisfies ShapeOf<Question>)
  .meta({ id: 'Question', description: 'Something that only you can decide.' });

export const errorSchema = z
  .object({
    type: z.string(),
    title: z.string(),
    status: z.int(),
    code: z.enum(Object.keys(STATUS_BY_CODE) as ErrorCode[]).describe('Stable: programs may depend on it.'),
    detail: z.string().describe('Names the place, and says what to do.'),
    fault: faultSchema.optional(),
    questions: z.array(questionSchema).max(MOST_QUESTIONS).optional().describe('Of an `ambiguous_input`.'),
    requestId: z.string().optional().describe('Also in the server’s log and in the X-Request-Id header.'),
  } satisfies ShapeOf<ErrorBody>)
  .meta({ id: 'Error', description: 'An RFC 9457 problem document.' });
