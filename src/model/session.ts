import * as z from 'zod';
import { LARGEST_AMOUNT, LONGEST_ID, MOST_SLOTS, TAG_LIMITS } from './session-run.js';

export const ONLINE_ALGORITHMS = ['ranking', 'vertex-weighted', 'balance', 'adwords', 'greedy'] as const;

const id = z.string().min(1).max(LONGEST_ID);
const amount = z.number().min(0).max(LARGEST_AMOUNT);
const count = z.int().min(0);
const seq = count.describe("The event's place in the session's one order. The set-up is 0.");

export const onlineAlgorithmSchema = z.enum(ONLINE_ALGORITHMS).meta({
  id: 'OnlineAlgorithm',
  description:
    '`ranking` and `balance` take capacities, `vertex-weighted` capacities and weights, `adwords` budgets, and `greedy` any of these.',
});

export const overBudgetSchema = z
  .enum(['clip', 'skip'])
  .describe(
    'For a bid above what is left of a budget: `clip` (the default) charges what is left, and `skip` passes over the vertex.',
  );

export const offlineVertexSchema = z
  .strictObject({
    id,
    capacity: count.max(LARGEST_AMOUNT).optional().describe('How many arrivals it can take. Default 1.'),
    weight: amount.optional().describe('What each of its matches earns, to six decimals. Default 1.'),
    budget: amount.optional().describe('The most that it can be charged, to six decimals.'),
    paused: z
      .boolean()
      .optional()
      .describe('While true, it is passed over, and what arrivals offer it counts as 0.'),
  })
  .meta({ id: 'OfflineVertex', description: 'A vertex that is known in advance, such as a campaign.' });

const tag = z.string().max(TAG_LIMITS.length);
const labels = {
  name: id
    .optional()
    .describe('Your own text. It need not be unique, and the list of sessions filters by it.'),
  tags: z
    .union([z.array(tag).max(TAG_LIMITS.count), z.record(tag, tag)])
    .optional()
    .describe(`Your own texts: a list, or an object, of at most ${TAG_LIMITS.count}.`),
};
const origin = {
  ...labels,
  from: z.string().optional().describe('The session that this one was opened from.'),
};
const chosenSeed = id
  .optional()
  .describe('Fixes the random ranks. Without it the service draws one, and reveals it on close.');

export const sessionSetupSchema = z
  .strictObject({
    algorithm: onlineAlgorithmSchema,
    offline: z.array(offlineVertexSchema).describe('Ties go to the vertex that is listed first.'),
    seed: chosenSeed,
    overBudget: overBudgetSchema.optional(),
    ...labels,
  })
  .meta({
    id: 'SessionSetup',
    examples: [{ algorithm: 'ranking', offline: [{ id: 'a' }, { id: 'b' }] }],
  });

export const nextSessionSetupSchema = z
  .strictObject({ from: id.describe('The id of one of your sessions.'), seed: chosenSeed, ...labels })
  .meta({
    id: 'NextSessionSetup',
    description:
      "Takes another session's algorithm, `overBudget` and vertices as they stand, pauses included, with nothing used.",
    examples: [{ from: '9f940de6-d1cd-49ca-a965-f063feeebe72', name: 'tuesday' }],
  });

const slots = z
  .int()
  .min(1)
  .max(MOST_SLOTS)
  .optional()
  .describe('It takes up to this many different vertices, and its decision has `matches`. Default 1.');
const candidates = z.array(id).describe('The offline vertices that it can use, in a session of capacities.');
const bids = z.record(id, amount).describe('What each offline vertex offers, in a session of budgets.');
const arrivalId = id.describe('Unique in the session. An arrival sent again gets its first decision again.');

export const arrivalSchema = z
  .union([
    z.strictObject({ id: arrivalId, candidates, slots }),
    z.strictObject({ id: arrivalId, bids, slots }),
  ])
  .meta({ id: 'Arrival', examples: [{ id: 'q1', candidates: ['a', 'b'] }] });

const gain = z.number().describe('The weight earned, or the amount charged.');
const decided = {
  seq,
  id,
  match: id.nullable().describe('The offline vertex that it was given, if any. Of several, the first.'),
  gain: gain.describe('The weight earned, or the amount charged, over all its matches.'),
  matches: z
    .array(z.object({ id, gain }))
    .optional()
    .describe('For an arrival with `slots`: the vertices that it was given, best first.'),
};

export const decisionSchema = z.object(decided).meta({
  id: 'Decision',
  description: 'Final, and stored before it is sent.',
  examples: [{ seq: 1, id: 'q1', match: 'a', gain: 1 }],
});

export const streamErrorSchema = z
  .object({
    line: count.describe('The line, or WebSocket message, counted from 1.'),
    error: z.object({
      type: z.string(),
      title: z.string(),
      status: z.int(),
      code: z.string(),
      detail: z.string(),
      requestId: z.string().optional(),
    }),
    final: z
      .literal(true)
      .optional()
      .describe('The stream ends here. Send this line and those after it again, on a new stream.'),
  })
  .meta({ id: 'StreamError', description: 'Stands in a stream in the place of a decision.' });

const lower = z
  .boolean()
  .optional()
  .describe('Lets budgets and capacities fall, but not below what is used.');

export const offlineChangeSchema = z
  .strictObject({
    id: id.describe('Unique among the changes of the session, so that a retry changes nothing.'),
    offline: z
      .array(offlineVertexSchema)
      .describe('New vertices, and known ones with their new total capacity or budget, or with `paused`.'),
    lower,
  })
  .meta({ id: 'OfflineChange', examples: [{ id: 'top-up-1', offline: [{ id: 'a', capacity: 5 }] }] });

export const offlineReceiptSchema = z
  .object({
    seq,
    id,
    added: count.describe('How many vertices were new.'),
    raised: count.describe('How many known vertices got a higher total.'),
    lowered: count.optional().describe('How many got a lower total, if any did.'),
    paused: count.optional().describe('How many known vertices were paused, if any were.'),
    resumed: count.optional().describe('How many had their pause ended, if any had.'),
  })
  .meta({ id: 'OfflineReceipt', examples: [{ seq: 2, id: 'top-up-1', added: 0, raised: 1 }] });

const seedHash = z.string().describe("The hex SHA-256 of the seed's UTF-8 text.");

export const sessionSummarySchema = z
  .object({
    id: z.string(),
    ...origin,
    algorithm: onlineAlgorithmSchema,
    overBudget: overBudgetSchema.optional(),
    state: z.enum(['open', 'closed']),
    seedHash,
    seed: z.string().optional().describe('Shown if the client chose it, or once the session is closed.'),
    seq: count.describe('That of the last event.'),
    arrivals: count,
    matched: count.describe('How many arrivals were given a vertex.'),
    total: z.number().describe('The sum of all gains.'),
    createdAt: z.iso.datetime(),
    updatedAt: z.iso.datetime(),
  })
  .meta({ id: 'SessionSummary' });

export const vertexUseSchema = z
  .object({
    ...offlineVertexSchema.shape,
    used: z.number().describe('How much of its capacity or budget is gone.'),
  })
  .meta({ id: 'VertexUse' });

export const sessionSchema = z
  .object({ ...sessionSummarySchema.shape, offline: z.array(vertexUseSchema) })
  .meta({ id: 'Session' });

export const sessionPageSchema = z
  .object({
    items: z.array(sessionSummarySchema).describe('Newest first.'),
    next: z.string().nullable().describe('The `cursor` of the next page.'),
  })
  .meta({ id: 'SessionPage' });

export const logLineSchema = z
  .discriminatedUnion('type', [
    z.object({
      type: z.literal('session'),
      seq,
      id: z.string(),
      ...origin,
      algorithm: onlineAlgorithmSchema,
      overBudget: overBudgetSchema.optional(),
      seedHash,
      seed: z.string().optional().describe('Present if the client chose it.'),
      offline: z.array(offlineVertexSchema),
    }),
    z.object({
      type: z.literal('arrival'),
      ...decided,
      candidates: candidates.optional(),
      bids: bids.optional(),
      slots,
    }),
    z.object({ type: z.literal('offline'), seq, id, lower, offline: z.array(offlineVertexSchema) }),
    z.object({ type: z.literal('close'), seq, seed: z.string() }),
  ])
  .meta({ id: 'LogLine' });

export const runAnalysisSchema = z
  .object({
    offlineDuals: z.array(z.number()).describe('weight × g(Y) / F if matched, else 0, in order.'),
    arrivalDuals: z.array(z.number()).describe('weight × (1 − g(Y)) / F if matched, else 0, in order.'),
  })
  .meta({
    id: 'RunAnalysis',
    description:
      'The duals of the analysis of RANKING, with g(y) = e^(y−1) and F = 1 − 1/e. They sum to total / F, but are feasible only in expectation, so they prove nothing about one run. Given for a closed `ranking` or `vertex-weighted` session with unit capacities, and one slot to an arrival.',
  });

export const runCertificateSchema = z
  .object({
    seq: count.describe('It covers the events up to this one.'),
    total: z.number(),
    bound: z.number().describe('No allocation, even with hindsight, earns more.'),
    ratio: z.number().describe('`total` / `bound`, or 1 if `bound` is 0.'),
    prices: z.array(z.number().min(0)).describe('One for each offline vertex, in order. They give `bound`.'),
    analysis: runAnalysisSchema.optional(),
  })
  .meta({ id: 'RunCertificate', examples: [{ seq: 2, total: 1, bound: 2, ratio: 0.5, prices: [1, 1] }] });

export type OnlineAlgorithm = z.infer<typeof onlineAlgorithmSchema>;
export type OfflineVertex = z.infer<typeof offlineVertexSchema>;
export type SessionSetup = z.infer<typeof sessionSetupSchema>;
export type NextSessionSetup = z.infer<typeof nextSessionSetupSchema>;
export type SessionLabels = Pick<SessionSummary, keyof typeof origin>;
export type Arrival = z.infer<typeof arrivalSchema>;
export type Decision = z.infer<typeof decisionSchema>;
export type StreamError = z.infer<typeof streamErrorSchema>;
export type OfflineChange = z.infer<typeof offlineChangeSchema>;
export type OfflineReceipt = z.infer<typeof offlineReceiptSchema>;
export type SessionSummary = z.infer<typeof sessionSummarySchema>;
export type VertexUse = z.infer<typeof vertexUseSchema>;
export type Session = z.infer<typeof sessionSchema>;
export type SessionPage = z.infer<typeof sessionPageSchema>;
export type LogLine = z.infer<typeof logLineSchema>;
export type RunAnalysis = z.infer<typeof runAnalysisSchema>;
export type RunCertificate = z.infer<typeof runCertificateSchema>;
