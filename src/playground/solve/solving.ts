import { isRecord } from '../../formats/resolve/faults.js';
import { resolveRequest } from '../../formats/resolve/index.js';
import type { Answer } from '../../model/answer.js';
import { UNCONTROLLED } from '../../model/control.js';
import { MatchproofError } from '../../model/errors.js';
import { PLAYGROUND_LIMITS } from '../../model/playground-limits.js';
import { repeatedKeyOf } from '../../model/repeated-key.js';
import type { ProblemRequest } from '../../model/request.js';
import { type Board, boardOf } from '../proof/board.js';
import type { Service } from '../service.js';

export interface Input {
  /** Text, or a file that a text box cannot hold. */
  source: string | File;
  /** Fields that the controls lay over the problem's own. An empty one is not set. */
  fields: Record<string, string>;
  /** The same, for how a file is read. */
  parameters: Record<string, string>;
}

export interface Solved {
  /** Tells one solve from the next. */
  serial: number;
  source: Input['source'];
  /** As the source gave it, before the controls. */
  given: ProblemRequest;
  request: ProblemRequest;
  board: Board;
  answer: Answer;
}

const TIME_LIMIT_MS = 20_000;
let solves = 0;

const setOnes = (fields: Record<string, string | undefined>): Record<string, string> =>
  Object.fromEntries(Object.entries(fields).flatMap(([name, value]) => (value ? [[name, value]] : [])));

/** Text that is plain UTF-8 goes into the text box. Any other file goes to the service as it is. */
export async function sourceOf(file: File): Promise<Input['source']> {
  if (file.size > PLAYGROUND_LIMITS.bodyBytes) return file;
  try {
    const text = new TextDecoder('utf-8', { fatal: true }).decode(await file.arrayBuffer());
    return text.includes('\0') ? file : text;
  } catch {
    return file;
  }
}

function parsedOrNot(source: Input['source']): ProblemRequest | undefined {
  if (typeof source !== 'string') return undefined;
  try {
    const parsed = JSON.parse(source);
    if (repeatedKeyOf(source) !== undefined) return undefined;
    if (Array.isArray(parsed)) return { matrix: parsed };
    return isRecord(parsed) ? parsed : undefined;
  } catch {
    // The service's reader says where it goes wrong.
    return undefined;
  }
}

function read(
  service: Service,
  { source, fields, parameters }: Input,
  signal: AbortSignal,
): Promise<ProblemRequest> {
  const file = new Blob([source]);
  if (file.size > PLAYGROUND_LIMITS.bodyBytes) {
    throw new MatchproofError(
      'too_large',
      `The playground takes ${PLAYGROUND_LIMITS.bodyBytes / 2 ** 20} MiB.`,
    );
  }
  // The objective says which infinity in a file is a pair that is not allowed.
  return service.read(file, setOnes({ ...parameters, objective: fields.objective }), signal);
}

export async function solveInput(
  service: Service,
  input: Input,
  signal: AbortSignal,
): Promise<Solved | undefined> {
  const { source, fields } = input;
  if (typeof source === 'string' && source.trim() === '') return undefined;
  const given = parsedOrNot(source) ?? (await read(service, input, signal));
  const request: ProblemRequest = {
    ...given,
    ...setOnes(fields),
    ...(fields.algorithm ? { trace: true } : {}),
  };
  const board = boardOf(resolveRequest(request, { limits: PLAYGROUND_LIMITS, control: UNCONTROLLED }));
  // The page runs the checker itself, to show its verdict either way.
  const answer = await service.client.solve(
    { timeLimitMs: TIME_LIMIT_MS, ...request },
    { verify: false, signal },
  );
  return { serial: ++solves, source, given, request, board, answer };
}
