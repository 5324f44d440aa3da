// Arrivals are read by hand, because zod would drop the bid of a vertex named "__proto__".

import { quote } from '../model/errors.js';
import { type Fields, isRecord } from '../model/records.js';
import { MOST_SLOTS } from '../model/session-run.js';
import { invalid, readFields, readId, readList, readWholeNumber } from './fields.js';
import type { Market } from './market.js';
import { badAmount, toMillionths } from './money.js';

/** An arrival by index. Its vertices are distinct, and its bids, if any, are in millionths. */
export interface ResolvedArrival {
  id: string;
  vertices: number[];
  bids: number[];
  /** This is undefined unless the arrival stated its slots. */
  slots: number | undefined;
}

const FIELDS = ['id', 'candidates', 'bids', 'slots'];

/** Up to this length, searching a list for a repeat is faster than building a set. */
const SHORT_LIST = 32;

/** `place` names the arrival where it is part of a larger body. */
export function readArrival(value: unknown, market: Market, place?: string): ResolvedArrival {
  const fields = readFields(value, place ?? 'An arrival', FIELDS);
  const prefix = place ? `${place}.` : '';
  const id = readId(fields.id, `${prefix}id`);
  const slots =
    fields.slots === undefined ? undefined : readWholeNumber(fields.slots, `${prefix}slots`, 1, MOST_SLOTS);
  const arrival: ResolvedArrival = { id, vertices: [], bids: [], slots };
  if (market.overBudget === undefined) arrival.vertices = readCandidates(fields, market, prefix);
  else readBids(arrival, fields, market, prefix);
  return arrival;
}

function readCandidates(fields: Fields, market: Market, prefix: string): number[] {
  if (fields.bids !== undefined) {
    throw invalid(
      `${prefix}bids needs budgets, but these offline vertices have capacities. Send candidates.`,
    );
  }
  const vertices = readList(fields.candidates, `${prefix}candidates`).map((candidate, position) => {
    const vertex = typeof candidate === 'string' ? market.find(candidate) : undefined;
    if (vertex !== undefined) return vertex;
    const place = `${prefix}candidates[${position}]`;
    throw unknownVertex(place, readId(candidate, place));
  });
  return distinct(vertices);
}

export function distinct(vertices: number[]): number[] {
  if (vertices.length > SHORT_LIST) return [...new Set(vertices)];
  for (let position = 1; position < vertices.length; position++) {
    for (let earlier = 0; earlier < position; earlier++) {
      if (vertices[earlier] === vertices[position]) return [...new Set(vertices)];
    }
  }
  return vertices;
}

function readBids(
  arrival: ResolvedArrival,
  { bids, candidates }: Fields,
  market: Market,
  prefix: string,
): void {
  if (candidates !== undefined) {
    throw invalid(
      `${prefix}candidates needs capacities, but these offline vertices have budgets. Send bids.`,
    );
  }
  if (!isRecord(bids)) throw invalid(`${prefix}bids must be an object that maps offline ids to amounts.`);
  for (const bidder of Object.keys(bids)) {
    const vertex = market.find(bidder);
    if (vertex === undefined) throw unknownVertex(`${prefix}bids`, bidder);
    const bid = toMillionths(bids[bidder]);
    if (Number.isNaN(bid)) throw badAmount(`${prefix}bids[${quote(bidder)}]`, bids[bidder]);
    arrival.vertices.push(vertex);
    arrival.bids.push(bid);
  }
}

function unknownVertex(place: string, id: string): Error {
  return invalid(
    `${place} names ${quote(id)}, which is no offline vertex. Add it to offline, or leave it out.`,
  );
}
