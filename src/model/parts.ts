import * as z from 'zod';
import { fileParameters, name } from './file-parameters.js';

/** What only a side part can be told. */
const partOnly = {
  min: name.optional().describe('A table of vertices: the column of the `min` loads.'),
  max: name.optional().describe('A table of vertices: the column of the `max` loads.'),
  penalty: name.optional().describe('A table of vertices: the column of the penalties.'),
  openCost: name.optional().describe('A table of columns: the column of the costs of opening them.'),
  orNone: name.optional().describe('A table of columns: the column that says which may have no pair.'),
  others: z
    .enum(['default', 'out'])
    .optional()
    .describe('A table of vertices: those that it lacks get the defaults, or take no part.'),
  blanks: z
    .enum(['default', 'above', 'skip'])
    .optional()
    .describe(
      'An empty amount gets the `default`. An empty name in a list of pairs is the one `above`, or `skip`s its line.',
    ),
  only: z
    .record(z.string(), z.union([z.string(), z.array(z.string())]))
    .optional()
    .describe('A list of pairs: only the lines count that have these values in these columns.'),
  unknown: z.enum(['skip']).optional().describe('As `unknown`, for this part alone.'),
};

/** How to read one part, and which of its columns is which. */
const partReading = z.strictObject({ ...fileParameters, ...partOnly });

export type PartReading = z.infer<typeof partReading>;
export const PART_PARAMETERS = Object.keys(partReading.shape);

/** How the files of one request fit together. */
export const partParameters = {
  aliases: z
    .record(z.string(), z.string().nullable())
    .optional()
    .describe('What a name that matches nobody stands for, in every part. `null` leaves out what names it.'),
  unknown: z
    .enum(['skip'])
    .optional()
    .describe('`skip` leaves out the lines of side tables and pair lists that name nobody.'),
  parts: z
    .record(z.string(), partReading)
    .optional()
    .describe(
      'For each part, how to read it and which column is which, as in `{"colTable": {"max": "Size"}}`.',
    ),
};
