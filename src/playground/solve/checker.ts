// The script of a web worker. Parsing and checking millions of values would freeze the page.
import { statedProblem } from '../../client/encode-problem.js';
import type { Bundle } from '../../client/types.js';
import type { Legend } from '../../formats/answer/legend.js';
import type { Verdict } from '../../model/answer.js';
import type { AnyAnswer } from '../../model/pairing.js';
import type { AnyProblem } from '../../model/problem.js';
import { checkAnswer } from '../../verify/index.js';

export interface Checked {
  /** The problem that the answer was checked against. Everything that the page says about the problem comes from it. */
  problem: AnyProblem;
  answer: AnyAnswer;
  verdict: Verdict;
  legend: Legend;
  bundle: Blob;
}

function check(reply: Uint8Array<ArrayBuffer>): Checked {
  const lineEnd = reply.indexOf(0x0a);
  const lines = [reply.subarray(0, lineEnd), reply.subarray(lineEnd + 1)];
  const [legend, bundle] = lines.map((line) => JSON.parse(new TextDecoder().decode(line))) as [
    Legend,
    Bundle,
  ];
  const problem = statedProblem(bundle.problem);
  const { answer } = bundle;
  return { problem, answer, verdict: checkAnswer(problem, answer), legend, bundle: new Blob([lines[1]]) };
}

addEventListener('message', ({ data }) => {
  try {
    const checked = check(data);
    const { values } = checked.problem;
    postMessage(checked, { transfer: values.kind === 'dense' ? [values.cells.buffer] : [] });
  } catch (error) {
    postMessage(`Its reply cannot be read: ${(error as Error).message}`);
  }
});
