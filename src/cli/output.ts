// A command prints its result on the standard output, and remarks on the standard error.
import { answerToCsv } from '../formats/answer/csv.js';
import { legendOf } from '../formats/answer/legend.js';
import { leftOut, summaryOf } from '../formats/answer/summary.js';
import { JsonWriter } from '../formats/json/writer.js';
import type { AnyAnswer } from '../model/pairing.js';
import type { AnyProblem } from '../model/problem.js';
import { answerToTable, factLines, gapInWords } from './answer-table.js';
import type { Flags } from './flags.js';
import { asData, print, printable, remark, wrapped } from './terminal.js';

export function jsonChunks(value: unknown): Uint8Array[] {
  const json = new JsonWriter();
  json.write(value);
  return [...json.finish(), Buffer.from('\n')];
}

/** Prints in pieces, as the text of a large problem would not fit in one string. */
export function printJson(value: unknown): void {
  const chunks = jsonChunks(value);
  print(process.stdout.isTTY ? asData(Buffer.concat(chunks).toString()) : chunks);
}

/** Says the problem back, and names those who do not get all that they could. */
export function sayBack(
  problem: AnyProblem,
  answer: AnyAnswer | undefined,
  stream: NodeJS.WriteStream,
): string {
  const summary = problem.notes?.reading?.summary ?? summaryOf(problem);
  const sentences = [summary, ...(answer ? leftOut(problem, answer) : [])];
  return sentences.map((sentence) => wrapped(printable(sentence), stream)).join('\n');
}

export function printAnswer(
  problem: AnyProblem,
  answer: AnyAnswer,
  { json, csv, table, unmatched }: Flags,
): void {
  const { stdout, stderr } = process;
  if (table || (!json && !csv && stdout.isTTY)) {
    print(`${sayBack(problem, answer, stdout)}\n\n${answerToTable(answer, legendOf(problem, answer))}`);
    return;
  }
  // JSON holds all this itself, so it is only repeated for a person who is watching.
  if (csv || (stderr.isTTY && !stdout.isTTY)) {
    const facts = answer.status === 'infeasible' ? [] : factLines(answer, legendOf(problem, answer));
    remark([sayBack(problem, answer, stderr), ...facts].join('\n'));
  }
  if (csv) print(asData(answerToCsv(answer, { unmatched: unmatched !== false })));
  else printJson(answer);
  if (answer.status === 'feasible') remark(`Feasible: ${gapInWords(answer)}`);
}
