import { z } from 'zod';
import { fileParameters, name } from './file-parameters.js';

/** How to read one part, and which of its columns is which. */
const partReading = z.strictObject({
  ...fileParameters,
  min: name.optional(),
  max: name.optional(),
  penalty: name.optional(),
});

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
