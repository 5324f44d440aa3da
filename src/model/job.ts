import * as z from 'zod';
import { errorSchema } from './error-schema.js';

export const jobStateSchema = z.enum(['queued', 'running', 'succeeded', 'failed', 'cancelled']);

const time = z.iso.datetime();

export const jobSchema = z
  .object({
    id: z.string(),
    state: jobStateSchema,
    progress: z.number().min(0).max(1).describe('The finished share. It starts anew if the job runs again.'),
    relativeGap: z
      .number()
      .optional()
      .describe('While a search runs: how far its best solution is from its bound, as a share of its total.'),
    attempts: z.int().min(0).describe('How often a worker has started on the job.'),
    createdAt: time,
    startedAt: time.optional().describe('The start of the latest attempt.'),
    finishedAt: time.optional(),
    fetchedAt: time.optional().describe('When its answer was first fetched.'),
    expiresAt: time
      .optional()
      .describe('When the job is removed. One with an answer has none until that is fetched.'),
    error: errorSchema.optional().describe('Why it failed: the error that /v1/assignment would give.'),
  })
  .meta({
    id: 'Job',
    examples: [
      {
        id: '0b0f5c1e-6f0a-4d0b-9a53-3d6c1f6e2a47',
        state: 'running',
        progress: 0.4,
        attempts: 1,
        createdAt: '2026-01-05T09:30:00.000Z',
        startedAt: '2026-01-05T09:30:00.012Z',
      },
    ],
  });

export const jobPageSchema = z
  .object({
    items: z.array(jobSchema).describe('Newest first.'),
    next: z.string().nullable().describe('The `cursor` of the next page, or null on the last.'),
  })
  .meta({ id: 'JobPage' });

export type JobState = z.infer<typeof jobStateSchema>;
export type Job = z.infer<typeof jobSchema>;
export type JobPage = z.infer<typeof jobPageSchema>;

export function hasEnded({ state }: { state: JobState }): boolean {
  return state !== 'queued' && state !== 'running';
}
