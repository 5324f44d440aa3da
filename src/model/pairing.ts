import * as z from 'zod';
import { type Answer, everyAnswer } from './answer.js';

const index = z.int().min(0);

export const pairingDualsSchema = z
  .object({
    duals: z.array(z.number()).describe('One for each member.'),
    sizeDual: z.number(),
    sets: z.object({
      of: z.array(z.int().min(-1)).describe('The smallest set of each member, or -1.'),
      parent: z.array(z.int().min(-1)).describe('For each set, the later set that holds it, or -1.'),
      duals: z.array(z.number()).describe('One for each set, at least 0.'),
    }),
  })
  .meta({ id: 'PairingDuals' });

const common = { ...everyAnswer, members: z.array(z.string()).optional() };

export const optimalPairingSchema = z
  .object({
    status: z.literal('optimal'),
    ...common,
    total: z.number(),
    pairs: z
      .array(
        z.object({
          a: index,
          b: index,
          value: z.number(),
          aId: z.string().optional(),
          bId: z.string().optional(),
        }),
      )
      .describe('Each with a < b, sorted by a.'),
    unmatched: z.array(index),
    certificate: pairingDualsSchema.extend({
      rests: z
        .array(z.object({ duals: z.array(z.number()), sizeDual: z.number(), setDuals: z.array(z.number()) }))
        .optional()
        .describe('Where float64 is too coarse: further parts of the duals, to be added exactly.'),
      sizeProof: pairingDualsSchema.optional(),
    }),
    gap: z.number(),
    tolerance: z.number(),
  })
  .meta({ id: 'OptimalPairing' });

export const infeasiblePairingSchema = z
  .object({
    status: z.literal('infeasible'),
    ...common,
    certificate: pairingDualsSchema,
    conflict: z.object({
      members: z.array(index).describe('Without these members, too many odd groups remain.'),
      oddGroups: z.array(z.array(index)),
      message: z.string(),
    }),
  })
  .meta({ id: 'InfeasiblePairing' });

export const pairingAnswerSchema = z
  .discriminatedUnion('status', [optimalPairingSchema, infeasiblePairingSchema])
  .meta({ id: 'PairingAnswer' });

export type PairingDuals = z.infer<typeof pairingDualsSchema>;
export type OptimalPairing = z.infer<typeof optimalPairingSchema>;
export type InfeasiblePairing = z.infer<typeof infeasiblePairingSchema>;
export type PairingAnswer = z.infer<typeof pairingAnswerSchema>;

export type AnyAnswer = Answer | PairingAnswer;
