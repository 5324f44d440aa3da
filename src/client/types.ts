// What the library and the client take and give, beyond the model's own types.
import type * as model from '../model/answer.js';
import type { PairPart, PartName, VALUE_FIELDS } from '../model/fields.js';
import type { AnyAnswer, PairingAnswer } from '../model/pairing.js';
import type { PairingInput, ProblemInput, StableInput } from '../model/problem-input.js';
import type { AnswerParameters, FileQuery } from '../model/request.js';

type WithDuals<Certificate> = model.Duals & {
  [Name in keyof Certificate]: Name extends `${string}Proof` ? model.Duals : Certificate[Name];
};

/** An answer whose proofs are plain duals, with no branch and no knapsack. */
type Plain<Whole extends { certificate: object }> = Omit<Whole, 'certificate'> & {
  certificate: WithDuals<Pick<Whole['certificate'], keyof Whole['certificate']>>;
};

export type OptimalAnswer = Plain<model.OptimalAnswer>;
export type FeasibleAnswer = Plain<model.FeasibleAnswer>;
export type InfeasibleAnswer = Plain<model.InfeasibleAnswer>;

/** The answer to a problem with no quotas, demands or `onTimeLimit`: if it is not optimal, it is infeasible. */
export type Answer = OptimalAnswer | InfeasibleAnswer;

/** The answer to a problem with quotas or demands. It may be feasible, and its proof may branch. */
export type SearchAnswer = model.OptimalAnswer | model.FeasibleAnswer | model.InfeasibleAnswer;

/** A problem of any kind, which says itself which it is. */
export type AnyInput =
  ProblemInput | (PairingInput & { type: 'pairing' }) | (StableInput & { type: 'stable' });

type Having<Name extends string> = Name extends unknown ? Record<Name, unknown> : never;
type Searched =
  | Having<'quotas' | 'rowDemand' | 'pairDemand' | 'colOpenCost' | 'colsOpen'>
  | { colLoad: Having<'orNone'> | { max: 'tightest' } };

/** A problem whose answer may be more than an `Answer`. */
export type WiderInput = AnyInput & (Searched | Having<'onTimeLimit'> | { type: 'pairing' | 'stable' });

/** The first condition holds only for `any`, so that an untyped input counts as a plain problem. */
export type AnswerTo<Input> = 0 extends 1 & Input
  ? Answer
  : Input extends { type: 'pairing' }
    ? PairingAnswer
    : Input extends { type: 'stable' }
      ? model.StableAnswer
      : Input extends Searched
        ? SearchAnswer
        : Input extends Having<'onTimeLimit'>
          ? Answer | FeasibleAnswer
          : Answer;

/** A file's content. A string is its text, and never its path. */
export type FileData = Blob | Uint8Array | string;

/** An option such as `keep` may leave out the members that a file supplies, such as its pairs. */
type InPart<Value> = Value extends readonly unknown[] ? Value : Partial<Value>;
type Fields = Omit<PairingInput & Omit<StableInput, 'type'>, keyof ProblemInput> &
  Omit<ProblemInput, (typeof VALUE_FIELDS)[number] | 'type'>;

/** The problem's other fields, and how to read the files. */
export type FileOptions = {
  [Name in keyof Fields]: Name extends PairPart ? InPart<Fields[Name]> : Fields[Name];
} & Omit<FileQuery, keyof Fields | keyof AnswerParameters>;

/** A problem in files, named as the parts of a multipart request are. Several lists of pairs add up. */
export type Files = ({ data: FileData } | { rowPoints: FileData }) & {
  [Part in PartName]?: Part extends PairPart | 'add' ? FileData | FileData[] : FileData;
} & { options?: FileOptions };

/** Files whose answer may be stable, or have a proof that branches. */
export type WiderFiles = Files &
  (
    | Having<'pairDemand'>
    | { options: Searched | Having<'colOrNone'> | { colMax: 'tightest' } | { type: 'stable' } }
  );

/** A problem with its answer, which is all that an audit needs. */
export interface Bundle<Result = Answer | FeasibleAnswer | PairingAnswer> {
  problem: AnyInput;
  answer: Result;
  version: string;
  createdAt: string;
}

export type BundleOf<Source> = 0 extends 1 & Source
  ? Bundle
  : Bundle<Source extends Files ? AnyAnswer : AnswerTo<Source>>;
