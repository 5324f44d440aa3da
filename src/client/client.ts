import type { Answer } from '../model/answer.js';
import type { MatchproofError } from '../model/errors.js';
import type { Job } from '../model/job.js';
import type { ProblemInput } from '../model/problem-input.js';
import type { Session, SessionSetup, SessionSummary } from '../model/session.js';
import type { Simulation, SimulationRequest } from '../model/session-simulation.js';
import { checkAnswer } from '../verify/index.js';
import { encodeProblem, readInput } from './encode-problem.js';
import { requireValid } from './errors.js';
import { JobHandle } from './job.js';
import { itemsOfPages } from './pages.js';
import { SessionHandle } from './session.js';
import { routeFor, solveBatch } from './solving.js';
import {
  type CallOptions,
  type CheckedCallOptions,
  type ClientOptions,
  type CreateOptions,
  creation,
  jsonPayload,
  Transport,
} from './transport.js';

/** A matchproof service over HTTP, from Node or a browser. It takes no answer on trust. */
export class MatchproofClient {
  readonly #transport: Transport;

  constructor(options: ClientOptions = {}) {
    this.#transport = new Transport(options);
  }

  /** An infeasible problem is no error: its answer has that `status`, and a proof. */
  async solve(problem: ProblemInput, { verify = true, signal }: CheckedCallOptions = {}): Promise<Answer> {
    const read = readInput(problem);
    const payload = encodeProblem(read);
    const answer: Answer = await this.#transport.json(routeFor(problem.type), {
      ...payload,
      method: 'POST',
      signal,
    });
    if (verify) requireValid(checkAnswer(read.problem, answer));
    return answer;
  }

  /** In order. A bad problem, or a refused proof, gives an error in its place. */
  solveBatch(
    problems: readonly ProblemInput[],
    options: CheckedCallOptions = {},
  ): Promise<(Answer | MatchproofError)[]> {
    return solveBatch(this.#transport, problems, options);
  }

  async submitJob(problem: ProblemInput, options: CreateOptions = {}): Promise<JobHandle> {
    const read = readInput(problem);
    const job: Job = await this.#transport.json('v1/jobs', creation(encodeProblem(read), options));
    return new JobHandle(this.#transport, job.id, checkAnswer.bind(null, read.problem));
  }

  /** A job that was submitted earlier. Its answer can be checked only against its `problem`. */
  job(id: string, problem?: ProblemInput): JobHandle {
    return new JobHandle(this.#transport, id, problem && checkAnswer.bind(null, readInput(problem).problem));
  }

  /** Newest first. */
  jobs(options: CallOptions = {}): AsyncGenerator<Job> {
    return itemsOfPages(this.#transport, 'v1/jobs', options);
  }

  async openSession(setup: SessionSetup, options: CreateOptions = {}): Promise<SessionHandle> {
    const session: Session = await this.#transport.json('v1/sessions', creation(jsonPayload(setup), options));
    return new SessionHandle(this.#transport, session.id, session.seedHash);
  }

  /** A session that was opened earlier. */
  session(id: string): SessionHandle {
    return new SessionHandle(this.#transport, id);
  }

  /** Newest first. */
  sessions(options: CallOptions = {}): AsyncGenerator<SessionSummary> {
    return itemsOfPages(this.#transport, 'v1/sessions', options);
  }

  /** Many seeded runs of online algorithms on one list of arrivals. */
  simulate(request: SimulationRequest, { signal }: CallOptions = {}): Promise<Simulation> {
    return this.#transport.json('v1/simulations', { ...jsonPayload(request), method: 'POST', signal });
  }
}
