// `matchproof/client`. At run time it imports no package and nothing of Node.
export type {
  Alternate,
  Duals,
  Pair,
  Proof,
  Reading,
  StableAnswer,
  Verdict,
  Warning,
  WhyNot,
} from '../model/answer.js';
export { type ErrorCode, MatchproofError } from '../model/errors.js';
export type { Job, JobState } from '../model/job.js';
export type { InfeasiblePairing, OptimalPairing, PairingAnswer } from '../model/pairing.js';
export type { PairingInput, ProblemInput, StableInput } from '../model/problem-input.js';
export { type Choice, type Fault, type Place, type Question, withChoice } from '../model/question.js';
export type {
  Arrival,
  Decision,
  LogLine,
  NextSessionSetup,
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
export type { JobHandle } from './job.js';
export type {
  CallOptions,
  CheckedCallOptions,
  ClientOptions,
  CreateOptions,
  LogOptions,
  SessionListOptions,
  WaitOptions,
} from './options.js';
export type { SessionHandle } from './session.js';
export type {
  Answer,
  AnswerTo,
  AnyInput,
  Bundle,
  FeasibleAnswer,
  FileData,
  FileOptions,
  Files,
  InfeasibleAnswer,
  OptimalAnswer,
  SearchAnswer,
} from './types.js';
