// What a command prints: its result on the standard output, and remarks on the standard error.
import { answerToCsv } from '../formats/answer/csv.js';
import { JsonWriter } from '../formats/json/writer.js';
import type { AnyAnswer } from '../model/pairing.js';
import type { AnyProblem, Notes } from '../model/problem.js';
import { answerToTable, gapInWords, unmatchedLines } from './answer-table.js';
import type { Flags } from './flags.js';
import { asData, print, printable, remark } from './terminal.js';

/** In a list that the pairs do not show, every name counts. This only keeps a million from scrolling by. */
const MOST_NAMED_BESIDE_CSV = 1000;

export function jsonChunks(value: unknown): Uint8Array[] {
  const json = new JsonWriter();
  json.write(value);
  return [...json.finish(), Buffer.from('\n')];
}

/** In pieces, as the text of a large problem would not fit in one string. */
export function printJson(value: unknown): void {
  const chunks = jsonChunks(value);
  print(process.stdout.isTTY ? asData(Buffer.concat(chunks).toString()) : chunks);
}

export function printReading({ reading, warnings = [] }: Pick<Notes, 'reading' | 'warnings'>): void {
  if (reading?.summary) remark(printable(reading.summary));
  else if (reading?.ignored.length) remark(printable(`Not used: ${reading.ignored.join(', ')}`));
  for (const { code, message } of warnings) remark(printable(`Warning (${code}): ${message}`));
}

export function printAnswer(
  _problem: AnyProblem,
  answer: AnyAnswer,
  { json, csv, table, unmatched }: Flags,
): void {
  const isTable = table || (!json && !csv && process.stdout.isTTY);
  if (isTable || csv) printReading(answer);
  if (isTable) print(answerToTable(answer));
  else if (csv) print(asData(answerToCsv(answer, { unmatched: unmatched !== false })));
  else printJson(answer);
  if (isTable || answer.status === 'infeasible') return;
  if (csv) for (const line of unmatchedLines(answer, MOST_NAMED_BESIDE_CSV)) remark(line);
  if (answer.status === 'feasible') remark(`Feasible: ${gapInWords(answer)}`);
}
