import type { PairingRequest, ProblemRequest, StableRequest } from '../../model/request.js';

/** A request whose values are yet to be checked. A reader may have packed its bulk into tables already. */
export type Draft = { [Field in keyof ProblemRequest | keyof StableRequest]?: unknown };

export type PairingDraft = { [Field in keyof PairingRequest]?: unknown };
