import { readJson, readRequest, readVerification } from '../formats/index.js';
import { invalid } from '../formats/resolve/faults.js';
import type { Verdict } from '../model/answer.js';
import { isRecord } from '../model/records.js';
import { checkAnswer, checkRun } from '../verify/index.js';
import { EXIT } from './exit-codes.js';
import { flagOf } from './flags.js';
import {
  checkOneStdin,
  inputPaths,
  nameOf,
  openInvocation,
  parseJson,
  READ_HERE,
  readText,
  type Typed,
} from './input.js';
import { readAsking } from './questions.js';
import { asData, paint, print, printable } from './terminal.js';

/** Reads NDJSON as the service sends it, or the same lines as one JSON list. */
async function readLog(path: string): Promise<unknown> {
  const text = await readText(path);
  if (text.trimStart().startsWith('[')) return parseJson(text, nameOf(path));
  const parseLine = (line: string, index: number): unknown[] =>
    line.trim() === '' ? [] : [parseJson(line, `${nameOf(path)}, line ${index + 1},`)];
  return text.split('\n').flatMap(parseLine);
}

type Checked = { claim: unknown; verdict: Verdict };

/** JSON that cannot be read may be a bundle that is cut off. */
async function mayBeBundle(bytes: Uint8Array): Promise<boolean> {
  return readJson({ bytes, query: {} }, READ_HERE).then(
    (body) =>
      isRecord(body) && (('problem' in body && 'answer' in body) || ('log' in body && 'certificate' in body)),
    () => bytes[0] === '{'.charCodeAt(0),
  );
}

async function checkBundle(typed: Typed, path: string): Promise<Checked> {
  const invocation = await openInvocation(typed, path);
  const bundle = await readAsking(invocation, (upload) => readVerification(upload, READ_HERE)).catch(
    async (error) => {
      if (invocation.files.length === 1 && (await mayBeBundle(invocation.files[0].bytes))) throw error;
      throw invalid(
        `${nameOf(path)} is not a bundle${invocation.files.length > 1 ? ' that stands alone' : ''}. Give the problem and then its answer, or a file that --bundle has made.`,
      );
    },
  );
  if ('log' in bundle)
    return { claim: bundle.certificate, verdict: checkRun(bundle.log, bundle.certificate) };
  return { claim: bundle.answer, verdict: checkAnswer(bundle.problem, bundle.answer) };
}

async function checkLog({ flags }: Typed, path: string, claim: unknown): Promise<Checked> {
  const idle = Object.keys(flags).find((name) => name !== 'json');
  if (idle) throw invalid(`${flagOf(idle)} has no use beside a session's log. Leave it out.`);
  return { claim, verdict: checkRun(await readLog(path), claim) };
}

async function checkFiles(typed: Typed, path: string | undefined, answerPath: string): Promise<Checked> {
  checkOneStdin([...inputPaths(path, typed.flags), answerPath]);
  const given = parseJson(await readText(answerPath), nameOf(answerPath));
  const claim = isRecord(given) && 'problem' in given && !('status' in given) ? given.answer : given;
  if (path !== undefined && isRunCertificate(claim)) return checkLog(typed, path, claim);
  const { problem } = await readAsking(await openInvocation(typed, path), (upload) =>
    readRequest(upload, { ...READ_HERE, asStated: true }),
  );
  const verdict = checkAnswer(problem, claim);
  // The kind of problem is never taken from the answer, which is not trusted. The user is told which flag to add.
  if (
    !verdict.valid &&
    !('members' in problem) &&
    isRecord(claim) &&
    isRecord(claim.certificate) &&
    'sets' in claim.certificate
  )
    verdict.reason =
      'This answer pairs the members of one group, but the problem has two sides. If it came from matchproof pair, add --type pairing.';
  if (!verdict.valid && !('stable' in problem) && isRecord(claim) && claim.status === 'stable')
    verdict.reason =
      'This answer is a stable matching. If it came from matchproof stable, add --type stable.';
  return { claim, verdict };
}

function isRunCertificate(claim: unknown): boolean {
  return isRecord(claim) && 'prices' in claim && !('status' in claim);
}

function whatIsProven(claim: Record<string, unknown>, { gap, tolerance }: Verdict): string {
  if (isRunCertificate(claim))
    return `the run earned ${claim.total}, and nothing could earn over ${claim.bound}.`;
  if (claim.status === 'infeasible') return 'the problem has no solution.';
  if (claim.status === 'stable') return 'no row and column would both rather have each other.';
  if (claim.status === 'feasible')
    return `the total, ${claim.total}, keeps every rule, and is within ${gap} of the best.`;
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

export async function verifyCommand(typed: Typed): Promise<number> {
  const { args, flags } = typed;
  const [first, second] = args;
  const isBundle = second === undefined && flags.rowPoints === undefined;
  const { claim, verdict } = await (isBundle
    ? checkBundle(typed, first)
    : checkFiles(typed, second === undefined ? undefined : first, second ?? first));
  print(flags.json ? asData(`${JSON.stringify(verdict)}\n`) : verdictInWords(claim, verdict));
  return verdict.valid ? EXIT.ok : EXIT.invalidProof;
}
