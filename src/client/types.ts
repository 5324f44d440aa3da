// What the library and the client take and give, beyond the model's own types.
import type { FeasibleAnswer, InfeasibleAnswer, OptimalAnswer } from '../model/answer.js';
import type { PairPart, PartName, VALUE_FIELDS } from '../model/fields.js';
import type { PairingAnswer } from '../model/pairing.js';
import type { PairingInput, ProblemInput } from '../model/problem-input.js';
import type { AnswerParameters, FileQuery } from '../model/request.js';

/** The answer to a problem with neither `quotas` nor `onTimeLimit`: if it is not optimal, it is infeasible. */
export type Answer = OptimalAnswer | InfeasibleAnswer;

/** A problem of either kind, which says itself which it is. */
export type AnyInput = ProblemInput | (PairingInput & { type: 'pairing' });

/** A problem whose answer may be more than an `Answer`. */
export type WiderInput = AnyInput & ({ quotas: unknown } | { onTimeLimit: unknown } | { type: 'pairing' });

/** An untyped input, which the first test finds, counts as a plain problem. */
export type AnswerTo<Input> = 0 extends 1 & Input
  ? Answer
  : Input extends { type: 'pairing' }
    ? PairingAnswer
    : Input extends { quotas: unknown } | { onTimeLimit: unknown }
      ? Answer | FeasibleAnswer
      : Answer;

/** A file's content. A string is its text, and never its path. */
export type FileData = Blob | Uint8Array | string;

/** A field that a file may give a part of, such as the pairs, may be given in part. */
type InPart<Value> = Value extends readonly unknown[] ? Value : Partial<Value>;
type Fields = Omit<PairingInput, keyof ProblemInput> &
  Omit<ProblemInput, (typeof VALUE_FIELDS)[number] | 'type'>;

/** The problem's other fields, and how to read the files. */
export type FileOptions = {
  [Name in keyof Fields]: Name extends PairPart ? InPart<Fields[Name]> : Fields[Name];
} & Omit<FileQuery, keyof Fields | keyof AnswerParameters>;

/** A problem in files, named as the parts of a multipart request are. Several lists of pairs add up. */
export type Files = ({ data: FileData } | { rowPoints: FileData }) & {
  [Part in PartName]?: Part extends PairPart ? FileData | FileData[] : FileData;
} & { options?: FileOptions };

/** All that an audit needs. */
export interface Bundle {
  problem: AnyInput;
  answer: Answer | FeasibleAnswer | PairingAnswer;
  version: string;
  createdAt: string;
}
