import * as z from 'zod';
import { METRICS } from './problem.js';

export const name = z.union([z.string(), z.int().min(1)]);
export const names = z.union([z.string(), z.array(name)]);

/** How to read a file. A column is named by its header, or by its position from 1. In text, commas separate a list. */
export const fileParameters = {
  format: z
    .enum(['json', 'csv', 'xlsx', 'ods', 'npy', 'npz', 'mtx', 'dimacs', 'orlib', 'preflib', 'tsplib'])
    .optional()
    .describe('Names the format where neither the content type nor the content does.'),
  layout: z
    .enum(['matrix', 'edges', 'choices'])
    .optional()
    .describe('Tables: a matrix, lines of row, column and value, or lines that name columns, best first.'),
  header: z.boolean().optional().describe('Tables: whether the first row holds labels.'),
  index: z.boolean().optional().describe("Tables: whether a matrix's first column holds labels."),
  columns: names
    .optional()
    .describe(
      'Edge lists: the columns of row, column and value, as in `worker,task,cost`. With two, every value is 1. Points: the columns of the coordinates.',
    ),
  ids: z
    .enum(['exact'])
    .optional()
    .describe('Tables: ids that differ only in case, spacing or Unicode form are meant to differ.'),
  totals: z
    .enum(['drop', 'keep'])
    .optional()
    .describe(
      'Tables: `drop` leaves out sums and averages at the edge of a matrix; `keep` reads every row and column as a vertex.',
    ),
  transpose: z.boolean().optional().describe('Tables: the table has a column, not a line, for each row.'),
  skipRows: z
    .int()
    .min(0)
    .optional()
    .describe('Tables: how many rows at the top to pass over, empty ones included.'),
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
    .describe(
      'The encoding, such as `windows-1252`, of a text that is not UTF-8 and has no byte-order mark.',
    ),
  sheet: z.string().optional().describe('Workbooks: the name of the sheet to read.'),
  hidden: z
    .enum(['skip', 'read'])
    .optional()
    .describe('Workbooks: whether hidden rows and columns take part.'),
  range: z
    .string()
    .optional()
    .describe(
      'Tables: the cells that hold the table, labels included, as in `B2:D4`. `all` says that the sheet is one table.',
    ),
  id: z
    .union([name, z.array(name)])
    .optional()
    .describe("A matrix or choices: the column that holds the rows' ids, or several, as in `First,Last`."),
  ignore: names.optional().describe('Tables: columns to leave out.'),
  ignoreRows: names.optional().describe('Tables: rows to leave out, by label.'),
  choices: names.optional().describe('Choices: the columns that hold them, best first.'),
  veto: names.optional().describe('Choices: the columns that name what a row must not get.'),
  scores: z
    .union([z.string(), z.array(z.number())])
    .optional()
    .describe('Choices: the values of the places, as in `1,2,4`. By default a place is its own value.'),
  unlisted: z
    .number()
    .optional()
    .describe(
      'Choices and edge lists: the value of a pair that is not listed. By default it is not allowed.',
    ),
  values: z
    .union([z.string(), z.record(z.string(), z.union([z.number(), z.literal('forbid'), z.null()]))])
    .optional()
    .describe('Tables: what words in the cells mean, as in `yes:2,maybe:1,no:forbid`.'),
  repeats: z
    .enum(['load', 'first', 'last'])
    .optional()
    .describe(
      'Tables: of a label that stands k times, the `first` or the `last` counts; or, in a matrix, it has a `max` `load` of k.',
    ),
  rowMaxFrom: name.optional().describe("The matrix's column that holds the rows' `max` loads."),
  colMaxFrom: name.optional().describe("The matrix's row that holds the columns' `max` loads."),
  key: name
    .optional()
    .describe(
      'The member of an npz, or of a JSON object that is not a problem, that holds the matrix. In JSON, further paths after commas fill its gaps. OR-Library: which problem of the file, from 1.',
    ),
  weights: z
    .union([z.string(), z.number(), z.array(z.number())])
    .optional()
    .describe('What multiplies each table of values, the main one first, as in `1,0.5,2`.'),
  missing: z
    .union([z.number(), z.literal('forbid')])
    .optional()
    .describe('With `add` or `mutual`: what a pair counts in a table that lacks it.'),
  mutual: z
    .enum(['sum', 'worst'])
    .optional()
    .describe("A pairing: how one value is made of the two members' values for each other."),
  together: z
    .string()
    .optional()
    .describe('A column of the main table or of `rowTable`. Rows that share its value become one row.'),
  metric: z.enum(METRICS).optional().describe('The metric of the parts `rowPoints` and `colPoints`.'),
};
