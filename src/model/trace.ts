import * as z from 'zod';

/** The most rows, and the most columns, of a problem whose steps are recorded. */
export const MOST_TRACED_VERTICES = 30;

const index = z.int().min(0);
const links = z.array(z.object({ row: index, col: index }));

export const traceStepSchema = z
  .object({
    kind: z
      .enum(['start', 'search', 'grow', 'adjust', 'augment', 'optimal', 'infeasible'])
      .describe('`search`, `grow` and `augment` occur only under `hungarian`.'),
    message: z.string().describe('What happened, in a sentence.'),
    rowDuals: z
      .array(z.number())
      .describe(
        "After the step, in the answer's sign. A pair is tight when its two duals add up to its value.",
      ),
    colDuals: z.array(z.number()),
    matching: links.describe(
      'After the step. It includes the locked pairs, which take no part and need not be tight.',
    ),
    rows: z
      .array(index)
      .describe(
        'The forest\'s rows under `hungarian`. Under `naive`, the set X, which has too few tight neighbours. Where `"full"` fills the columns alone, the two sides change roles.',
      ),
    cols: z.array(index).describe("The forest's columns, or the tight neighbours of X."),
    forest: links.describe('The unmatched tight pairs by which `cols` were reached from `rows`.'),
    path: links
      .optional()
      .describe('On `augment`: the pairs that changed, from the free row to the free column.'),
    epsilon: z.number().optional().describe('On `adjust`: how far the duals of `rows` and `cols` moved.'),
  })
  .meta({ id: 'TraceStep' });

export const traceSchema = z
  .array(traceStepSchema)
  .describe('Empty where the locks alone make the problem infeasible.');

export type TraceStep = z.infer<typeof traceStepSchema>;
