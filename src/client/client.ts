import { WORKBOOK_TYPE } from '../formats/answer/lines.js';
import type { StableAnswer } from '../model/answer.js';
import type { MatchproofError } from '../model/errors.js';
import type { Job } from '../model/job.js';
import type { AnyAnswer, PairingAnswer } from '../model/pairing.js';
import type { PairingInput, ProblemInput, StableInput } from '../model/problem-input.js';
import type { NextSessionSetup, Session, SessionSetup, SessionSummary } from '../model/session.js';
import type { Simulation, SimulationRequest } from '../model/session-simulation.js';
import { checkAnswer } from '../verify/index.js';
import { solveBatch } from './batch.js';
import { encodeProblem, encodeSource, readInput, statedProblem, withType } from './encode-problem.js';
import { requireValid } from './errors.js';
import { JobHandle } from './job.js';
import {
  type CallOptions,
  type CheckedCallOptions,
  type ClientOptions,
  type CreateOptions,
  type SessionListOptions,
  takeOptions,
} from './options.js';
import { SessionHandle } from './session.js';
import { creation, jsonPayload, Transport } from './transport.js';
import type { Answer, AnswerTo, AnyInput, Bundle, BundleOf, Files, WiderFiles, WiderInput } from './types.js';

/** A matchproof service over HTTP, from Node or a browser. It takes no answer on trust. */
export class MatchproofClient {
  readonly #transport: Transport;

  constructor(options?: ClientOptions) {
    this.#transport = new Transport(options);
  }

  /** An infeasible problem is no error: its answer has that `status`, and a proof. */
  solve<Input extends WiderInput>(problem: Input, options?: CheckedCallOptions): Promise<AnswerTo<Input>>;
  solve(problem: ProblemInput, options?: CheckedCallOptions): Promise<Answer>;
  async solve(problem: AnyInput, options?: CheckedCallOptions): Promise<AnyAnswer> {
    const { verify = true, signal } = takeOptions(options, 'verify', 'signal');
    const read = readInput(problem);
    const payload = encodeProblem(read);
    const answer: AnyAnswer = await this.#transport.json('v1/solve', {
      ...payload,
      method: 'POST',
      signal,
    });
    if (verify) requireValid(checkAnswer(read.problem, answer));
    return answer;
  }

  /** Pairs the members of one group with each other. */
  async pair(problem: PairingInput, options?: CheckedCallOptions): Promise<PairingAnswer> {
    return this.solve(withType(problem, 'pairing'), options);
  }

  /** Finds a matching in which no row and column would both rather have each other. */
  async stable(problem: StableInput, options?: CheckedCallOptions): Promise<StableAnswer> {
    return this.solve(withType(problem, 'stable'), options);
  }

  /** Gives the problem as the service understands it, complete in itself. */
  async read(source: AnyInput | Files, options?: CallOptions): Promise<AnyInput> {
    const { signal } = takeOptions(options, 'signal');
    return this.#transport.json('v1/read', { ...encodeSource(source).payload, method: 'POST', signal });
  }

  /** Gives the complete problem with its answer. The answer to files is checked against the service's reading of them. */
  bundle<Source extends WiderInput | WiderFiles>(
    source: Source,
    options?: CheckedCallOptions,
  ): Promise<BundleOf<Source>>;
  bundle(source: AnyInput | Files, options?: CheckedCallOptions): Promise<Bundle>;
  async bundle(source: AnyInput | Files, options?: CheckedCallOptions): Promise<Bundle<AnyAnswer>> {
    const { verify = true, signal } = takeOptions(options, 'verify', 'signal');
    const { payload, problem } = encodeSource(source);
    const query = { bundle: 'true' };
    const bundle: Bundle<AnyAnswer> = await this.#transport.json('v1/solve', {
      ...payload,
      query,
      method: 'POST',
      signal,
    });
    if (verify && problem) requireValid(checkAnswer(problem, bundle.answer));
    if (verify) requireValid(checkAnswer(statedProblem(bundle.problem), bundle.answer));
    return bundle;
  }

  /** Gives the answer as an xlsx file. It holds no certificate, so only the service has checked it. */
  async workbook(source: AnyInput | Files, options?: CallOptions): Promise<Uint8Array> {
    const { signal } = takeOptions(options, 'signal');
    const { payload } = encodeSource(source);
    const headers = { ...payload.headers, accept: WORKBOOK_TYPE };
    return this.#transport.bytes('v1/solve', { ...payload, headers, method: 'POST', signal });
  }

  /** Gives the answers in order. A bad problem, or a refused proof, gives an error in its place. */
  solveBatch<Input extends AnyInput>(
    problems: readonly Input[],
    options?: CheckedCallOptions,
  ): Promise<(AnswerTo<Input> | MatchproofError)[]>;
  solveBatch(
    problems: readonly ProblemInput[],
    options?: CheckedCallOptions,
  ): Promise<(Answer | MatchproofError)[]>;
  solveBatch(
    problems: readonly AnyInput[],
    options?: CheckedCallOptions,
  ): Promise<(AnyAnswer | MatchproofError)[]> {
    return solveBatch(this.#transport, problems, options);
  }

  submitJob<Input extends WiderInput>(
    problem: Input,
    options?: CreateOptions,
  ): Promise<JobHandle<AnswerTo<Input>>>;
  submitJob(problem: ProblemInput, options?: CreateOptions): Promise<JobHandle>;
  async submitJob(problem: AnyInput, options?: CreateOptions): Promise<JobHandle<AnyAnswer>> {
    const read = readInput(problem);
    const job: Job = await this.#transport.json('v1/jobs', creation(encodeProblem(read), options));
    return new JobHandle(this.#transport, job.id, checkAnswer.bind(null, read.problem));
  }

  /** Gives a job that was submitted earlier. Its answer can be checked only against its `problem`. */
  job<Input extends WiderInput>(id: string, problem: Input): JobHandle<AnswerTo<Input>>;
  job(id: string, problem?: ProblemInput): JobHandle;
  job(id: string, problem?: AnyInput): JobHandle<AnyAnswer> {
    return new JobHandle(this.#transport, id, problem && checkAnswer.bind(null, statedProblem(problem)));
  }

  /** Lists the caller's jobs, newest first. */
  jobs(options?: CallOptions): AsyncGenerator<Job> {
    return this.#transport.items('v1/jobs', takeOptions(options, 'signal'));
  }

  async openSession(setup: SessionSetup | NextSessionSetup, options?: CreateOptions): Promise<SessionHandle> {
    const session: Session = await this.#transport.json('v1/sessions', creation(jsonPayload(setup), options));
    return new SessionHandle(this.#transport, session.id, session.seedHash);
  }

  /** Gives a session that was opened earlier. */
  session(id: string): SessionHandle {
    return new SessionHandle(this.#transport, id);
  }

  /** Lists the caller's sessions, newest first. */
  sessions(options?: SessionListOptions): AsyncGenerator<SessionSummary> {
    const { name, signal } = takeOptions(options, 'name', 'signal');
    return this.#transport.items('v1/sessions', { query: { name }, signal });
  }

  /** Makes many seeded runs of online algorithms on one list of arrivals. */
  async simulate(request: SimulationRequest, options?: CallOptions): Promise<Simulation> {
    const { signal } = takeOptions(options, 'signal');
    return this.#transport.json('v1/simulations', { ...jsonPayload(request), method: 'POST', signal });
  }
}
