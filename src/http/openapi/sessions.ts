// What the session routes take and give, for validation and for the OpenAPI document.
import * as z from 'zod';
import {
  arrivalSchema,
  decisionSchema,
  logLineSchema,
  nextSessionSetupSchema,
  offlineChangeSchema,
  offlineReceiptSchema,
  runCertificateSchema,
  sessionPageSchema,
  sessionSchema,
  sessionSetupSchema,
  streamErrorSchema,
} from '../../model/session.js';
import { describe, type Operation } from './describe.js';

export const NDJSON_TYPE = 'application/x-ndjson';

const params = z.object({ id: z.string().describe('The id of the session.') });

const wholeNumber = (least: number, most: number): z.ZodType<number> =>
  z.preprocess(
    (text) => (typeof text === 'string' && /^-?\d+$/.test(text) ? Number(text) : text),
    z.int().min(least).max(most),
  );

/** An empty schema makes a field in the wrong place, as in `?seed=1`, an error. */
export const noQuery = z.strictObject({});
const listQuery = z.strictObject({
  cursor: z.string().optional().describe('The `next` of the page before.'),
  limit: wholeNumber(1, 1000).default(100),
  name: z.string().min(1).optional().describe('Only the sessions of exactly this name.'),
});
const logQuery = z.strictObject({
  after: wholeNumber(-1, Number.MAX_SAFE_INTEGER).default(-1).describe('Only the lines with a higher `seq`.'),
});

export interface BySessionId {
  Params: z.infer<typeof params>;
}
export type ListQuery = z.infer<typeof listQuery>;
export type LogQuery = z.infer<typeof logQuery>;

// The examples tell the story of one session, so that they all work, in any order.
const SEEDS = { seedHash: '2a97516c354b68848cdbd8f54a226a0a55b21ed138e207ad6c5cbb9c00aa5aea', seed: 'demo' };
const NAMED = {
  id: '9f940de6-d1cd-49ca-a965-f063feeebe72',
  algorithm: 'adwords',
  overBudget: 'clip',
  ...SEEDS,
};
const TIME = '2026-01-05T09:30:00.000Z';
const SUMMARY = {
  ...NAMED,
  state: 'open',
  seq: 0,
  arrivals: 0,
  matched: 0,
  total: 0,
  createdAt: TIME,
  updatedAt: TIME,
};
const VERTICES = [
  { id: 'shoes', budget: 100 },
  { id: 'boots', budget: 40.5 },
];
const SESSION = { ...SUMMARY, offline: VERTICES.map((vertex) => ({ ...vertex, used: 0 })) };
const QUERY = { id: 'q1', bids: { shoes: 1.5, boots: 2 } };
const DECIDED = { seq: 4, id: 'q1', match: 'boots', gain: 2 };
const PAGE = { id: 'q2', bids: { shoes: 1, boots: 2 }, slots: 2 };
const MATCHES = [
  { id: 'boots', gain: 2 },
  { id: 'shoes', gain: 1 },
];
const FILLED = { seq: 5, id: 'q2', match: 'boots', gain: 3, matches: MATCHES };
const CUT = { id: 'cut-1', lower: true, offline: [{ id: 'shoes', budget: 50 }] };
const LOG = [
  { type: 'session', seq: 0, ...NAMED, offline: VERTICES },
  { type: 'arrival', ...QUERY, ...DECIDED },
  { type: 'arrival', ...PAGE, ...FILLED },
  { type: 'offline', seq: 3, ...CUT },
];

function json(
  description: string,
  schema: z.ZodType,
  examples?: Record<string, unknown>,
): Operation['responses'][number] {
  return { description, content: { 'application/json': { schema, examples } } };
}

function ofSession(operation: Omit<Operation, 'tag' | 'params'>): ReturnType<typeof describe> {
  return describe({
    querystring: noQuery,
    ...operation,
    tag: 'online',
    params,
    errors: ['not_found', ...(operation.errors ?? [])],
  });
}

export const openSession = describe({
  operationId: 'openSession',
  summary: 'Open an online session',
  description:
    'The offline side is known now. Arrivals come later, and each gets a final decision at once. With `from`, the offline side is that of another session: see `NextSessionSetup`.\n\n' +
    'The examples here and below follow one session with budgets. One with capacities opens with `{"algorithm": "ranking", "offline": [{"id": "a"}]}`, and takes arrivals such as `{"id": "q1", "candidates": ["a"]}`.',
  tag: 'online',
  querystring: noQuery,
  headers: z.object({
    'idempotency-key': z
      .string()
      .min(1)
      .max(255)
      .optional()
      .describe('A retry with the same key and set-up gives the same session.'),
  }),
  body: {
    'application/json': {
      schema: z.union([sessionSetupSchema, nextSessionSetupSchema]),
      examples: { adwords: { algorithm: 'adwords', offline: VERTICES, seed: 'demo', name: 'monday' } },
    },
  },
  responses: {
    201: {
      ...json('The session.', sessionSchema, { adwords: SESSION }),
      headers: { Location: 'The path of the session.' },
    },
  },
  errors: ['ambiguous_input', 'unsupported_format', 'not_found', 'conflict', 'time_limit'],
});

export const listSessions = describe({
  operationId: 'listSessions',
  summary: 'List your sessions',
  tag: 'online',
  querystring: listQuery,
  responses: {
    200: json('A page of sessions, without their vertices.', sessionPageSchema, {
      one: { items: [SUMMARY], next: null },
    }),
  },
});

export const getSession = ofSession({
  operationId: 'getSession',
  summary: 'Read a session, with what each vertex has used',
  responses: { 200: json('The session.', sessionSchema, { adwords: SESSION }) },
  errors: ['overloaded'],
});

export const sendArrivals = ofSession({
  operationId: 'sendArrivals',
  summary: 'Decide one arrival, or a stream of them',
  description:
    'A decision is final, and stored before it is sent. An arrival sent again gets its first decision again, even after close; the same `id` with other content is a conflict.\n\n' +
    'With NDJSON, each line is answered as it comes in, so read while you send. A bad line gets `{line, error}`, and the stream goes on unless that has `final`. An idle stream carries a space now and then.',
  body: {
    'application/json': {
      schema: arrivalSchema,
      examples: { adwords: QUERY, slots: PAGE },
    },
    [NDJSON_TYPE]: {
      schema: z.union([z.string().describe('One arrival to a line.'), arrivalSchema]),
      examples: {
        adwords: '{"id": "q3", "bids": {"shoes": 1, "boots": 3}}\n{"id": "q4", "bids": {"boots": 2.5}}\n',
      },
    },
  },
  responses: {
    200: {
      description: 'The decision, or with NDJSON one line for each line that is not blank.',
      content: {
        'application/json': {
          schema: decisionSchema,
          examples: { adwords: DECIDED, slots: FILLED },
        },
        [NDJSON_TYPE]: { schema: z.union([decisionSchema, streamErrorSchema]) },
      },
    },
  },
  errors: ['conflict', 'unsupported_format'],
});

export const streamArrivals = ofSession({
  operationId: 'streamArrivals',
  summary: 'Decide arrivals over a WebSocket',
  description:
    'Each message is one `Arrival`, and is answered, in order, by one `Decision` or `StreamError`. After an error with `final` the server closes the socket.',
  responses: { 101: { description: 'The WebSocket is open.' } },
});

export const changeOffline = ofSession({
  operationId: 'changeOffline',
  summary: 'Add or pause offline vertices, or change their budgets and capacities',
  description:
    'Amounts are new totals. They may fall only with `lower`, and not below what is used. A weight cannot change. It applies wholly or not at all.',
  body: {
    'application/json': {
      schema: offlineChangeSchema,
      examples: {
        adwords: {
          id: 'top-up-1',
          offline: [
            { id: 'boots', budget: 60 },
            { id: 'socks', budget: 10 },
          ],
        },
        pause: { id: 'pause-1', offline: [{ id: 'socks', budget: 10, paused: true }] },
        cut: CUT,
      },
    },
  },
  responses: {
    200: json('The change is stored. A retry gets the same receipt.', offlineReceiptSchema, {
      adwords: { seq: 1, id: 'top-up-1', added: 1, raised: 1 },
      pause: { seq: 2, id: 'pause-1', added: 0, raised: 0, paused: 1 },
      cut: { seq: 3, id: 'cut-1', added: 0, raised: 0, lowered: 1 },
    }),
  },
  errors: ['conflict', 'unsupported_format', 'time_limit'],
});

export const getSessionLog = ofSession({
  operationId: 'getSessionLog',
  summary: 'Read the log of a session',
  description: 'Every event so far, in order. `/v1/verify` takes these lines together with the certificate.',
  querystring: logQuery,
  responses: {
    200: {
      description: 'One event to a line.',
      content: {
        [NDJSON_TYPE]: {
          schema: logLineSchema,
          examples: { opening: LOG[0], arrival: LOG[1], slots: LOG[2], change: LOG[3] },
        },
      },
    },
  },
  errors: ['overloaded'],
});

export const getSessionCertificate = ofSession({
  operationId: 'getSessionCertificate',
  summary: 'Prove how close a session came to hindsight',
  description:
    'With capacities `bound` is the offline optimum. With budgets it is within 1% of the optimum of the offline linear program.',
  responses: { 200: json('The certificate, which the checker has accepted.', runCertificateSchema) },
  errors: ['too_large', 'overloaded', 'time_limit'],
});

export const closeSession = ofSession({
  operationId: 'closeSession',
  summary: 'End the arrivals of a session, and reveal its seed',
  description: 'Closing it again changes nothing.',
  responses: {
    200: json('The closed session.', sessionSchema, { adwords: { ...SESSION, state: 'closed', seq: 1 } }),
  },
  errors: ['overloaded'],
});

export const deleteSession = ofSession({
  operationId: 'deleteSession',
  summary: 'Remove a session and its log',
  responses: { 204: { description: 'It is gone.' } },
});
