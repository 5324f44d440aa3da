import { readProblem } from '../formats/index.js';
import { JsonReader } from '../formats/json/reader.js';
import { isRecord } from '../formats/resolve/faults.js';
import type { Verdict } from '../model/answer.js';
import { UNCONTROLLED } from '../model/control.js';
import { MatchproofError } from '../model/errors.js';
import { DEFAULT_LIMITS } from '../model/limits.js';
import { checkAnswer, checkRun } from '../verify/index.js';
import { EXIT } from './exit-codes.js';
import { decodeText, nameOf, readBytes, STDIN, uploadOf } from './input.js';
import type { Flags } from './problem-flags.js';
import { asData, paint, print, printable } from './terminal.js';

function parseJson(text: string, place: string): unknown {
  return new JsonReader(Buffer.from(text), place, UNCONTROLLED).whole((json) => json.value());
}

/** NDJSON as the service sends it, or the same lines as one JSON list. */
async function readLog(path: string): Promise<unknown> {
  const text = decodeText(await readBytes(path));
  if (text.trimStart().startsWith('[')) return parseJson(text, nameOf(path));
  const parseLine = (line: string, index: number): unknown[] =>
    line.trim() === '' ? [] : [parseJson(line, `${nameOf(path)}, line ${index + 1},`)];
  return text.split('\n').flatMap(parseLine);
}

async function checkFiles(path: string, claim: unknown, flags: Flags): Promise<Verdict> {
  if (isRunCertificate(claim)) return checkRun(await readLog(path), claim);
  const problem = await readProblem(await uploadOf(path, flags), {
    limits: DEFAULT_LIMITS,
    control: UNCONTROLLED,
  });
  return checkAnswer(problem, claim);
}

function isRunCertificate(claim: unknown): boolean {
  return isRecord(claim) && 'prices' in claim && !('status' in claim);
}

function whatIsProven(claim: Record<string, unknown>, { gap, tolerance }: Verdict): string {
  if (isRunCertificate(claim))
    return `the run earned ${claim.total}, and nothing could earn over ${claim.bound}.`;
  if (claim.status === 'infeasible') return 'the problem has no solution.';
  return `the total, ${claim.total}, is optimal (gap ${gap}, tolerance ${tolerance}).`;
}

function verdictInWords(claim: unknown, verdict: Verdict): string {
  if (!verdict.valid || !isRecord(claim))
    return `${paint('red', 'Invalid:')} ${printable(verdict.reason ?? '')}\n`;
  const caveat = verdict.unchecked
    ? `${paint('yellow', 'Not checked:')} ${printable(verdict.unchecked)}\n`
    : '';
  return `${paint('green', 'Valid:')} ${printable(whatIsProven(claim, verdict))}\n${caveat}`;
}

export async function verifyCommand(problemPath: string, answerPath: string, flags: Flags): Promise<number> {
  if (problemPath === STDIN && answerPath === STDIN) {
    throw new MatchproofError('invalid_input', 'Only one of the two files can be the standard input.');
  }
  const claim = parseJson(decodeText(await readBytes(answerPath)), nameOf(answerPath));
  const verdict = await checkFiles(problemPath, claim, flags);
  print(flags.json ? asData(`${JSON.stringify(verdict)}\n`) : verdictInWords(claim, verdict));
  return verdict.valid ? EXIT.ok : EXIT.invalidProof;
}
