// `matchproof/client`. At run time it imports no package and nothing of Node.
export type { Answer, Duals, InfeasibleAnswer, OptimalAnswer, Pair, Verdict } from '../model/answer.js';
export { type ErrorCode, MatchproofError } from '../model/errors.js';
export type { Job, JobState } from '../model/job.js';
export type { ProblemInput } from '../model/problem-input.js';
export type {
  Arrival,
  Decision,
  LogLine,
  OfflineChange,
  OfflineReceipt,
  OfflineVertex,
  OnlineAlgorithm,
  RunCertificate,
  Session,
  SessionSetup,
  SessionSummary,
} from '../model/session.js';
export type { Simulation, SimulationRequest, SimulationResult } from '../model/session-simulation.js';
export type { ArrivalOutcome, RefusedArrival } from './arrivals.js';
export { MatchproofClient } from './client.js';
export { ConnectionError, InvalidProofError, ServiceError } from './errors.js';
export type { JobHandle, WaitOptions } from './job.js';
export type { LogOptions, SessionHandle } from './session.js';
export type { CallOptions, CheckedCallOptions, ClientOptions, CreateOptions } from './transport.js';
