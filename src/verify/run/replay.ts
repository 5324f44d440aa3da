import type { Control } from '../../model/control.js';
import type { OnlineAlgorithm } from '../../model/session.js';
import type { OverBudget, RunTable } from '../../model/session-run.js';
import { checkFields } from '../common/handled.js';
import {
  type Fields,
  isAbsent,
  mismatch,
  readFields,
  readList,
  readText,
  show,
} from '../common/untrusted.js';
import { refuse } from '../common/verdict.js';
import { MATCH_FIELDS, VERTEX_FIELDS } from './handled-lines.js';
import {
  betterOffer,
  countedBid,
  MILLION,
  millionthsOf,
  type Offer,
  RULES,
  rankOf,
  readCapacity,
  readFlag,
  readMillionths,
  readSlots,
  type Vertex,
} from './rules.js';

export interface Setup {
  algorithm: OnlineAlgorithm;
  /** This is present only in a session of budgets. */
  overBudget: OverBudget | undefined;
  seed: string | undefined;
}

const VERTICES_PER_CHECKPOINT = 1024;

/** Replays a session from its log. It refuses every event that the session could not have had. */
export class Replay {
  private readonly setup: Setup;
  private readonly control: Control;
  private readonly vertices = new Map<string, Vertex>();
  private readonly arrivalIds = new Set<string>();
  private readonly slots: number[] = [];
  private readonly arrivalStart = [0];
  private readonly named: number[] = [];
  private readonly bids: number[] = [];
  private readonly gains: number[] = [];

  constructor(setup: Setup, control: Control) {
    this.setup = setup;
    this.control = control;
  }

  /** Whether it can tell which of several vertices the algorithm picks. */
  get knowsPicks(): boolean {
    return this.setup.seed !== undefined || !RULES[this.setup.algorithm].needsSeed;
  }

  addOffline(stated: unknown, place: string, mayLower: boolean): void {
    const seen = new Set<string>();
    for (const [at, entry] of readList(stated, place).entries()) {
      if (at % VERTICES_PER_CHECKPOINT === 0) this.control.checkpoint();
      const fields = readFields(entry, `${place}[${at}]`);
      const id = readText(fields.id, `${place}[${at}].id`);
      if (seen.size === seen.add(id).size) refuse(`${place} lists ${show(id)} twice.`);
      this.addVertex(id, fields, `${place}[${at}]`, mayLower);
    }
  }

  addArrival(line: Fields, place: string): void {
    const id = readText(line.id, `${place}.id`);
    if (this.arrivalIds.size === this.arrivalIds.add(id).size)
      refuse(`${place} decides the arrival ${show(id)} a second time.`);
    const { overBudget } = this.setup;
    refuseStated(line, overBudget ? ['candidates'] : ['bids'], place, this.setup);
    const offers = overBudget ? this.readBids(line, place, overBudget) : this.readCandidates(line, place);
    const slots = isAbsent(line.slots) ? undefined : readSlots(line.slots, `${place}.slots`);
    if (slots !== undefined) this.fillSlots(line, slots, offers, place);
    else if (!isAbsent(line.matches)) refuse(`${place} has matches, but no slots.`);
    else if (line.match !== null) this.take(line.match, line.gain, offers, place, 'match');
    else {
      refuseMissed(offers, `${place} has no match`);
      if (line.gain !== 0) mismatch(`${place}.gain`, line.gain, '0');
    }
    for (const { vertex } of offers) this.named.push(vertex.index);
    this.arrivalStart.push(this.named.length);
    this.slots.push(slots ?? 1);
  }

  /** Gives the events so far as a table, for the bound. */
  table(seq: number): RunTable {
    const { overBudget } = this.setup;
    const vertices = [...this.vertices.values()];
    const rooms = new Float64Array(vertices.map(({ room }) => room));
    const weights = new Float64Array(vertices.map(({ weight }) => weight));
    return {
      seq,
      offline: overBudget
        ? { kind: 'budgets', budgets: rooms, overBudget }
        : { kind: 'capacities', capacities: rooms, weights },
      slots: new Uint8Array(this.slots),
      arrivalStart: new Int32Array(this.arrivalStart),
      vertices: new Int32Array(this.named),
      bids: new Float64Array(this.bids),
      gains: new Float64Array(this.gains),
    };
  }

  private addVertex(id: string, fields: Fields, place: string, mayLower: boolean): void {
    const { overBudget, seed, algorithm } = this.setup;
    checkFields(fields, VERTEX_FIELDS, place);
    refuseStated(fields, overBudget ? ['capacity', 'weight'] : ['budget'], place, this.setup);
    const known = this.vertices.get(id);
    const room = overBudget
      ? readMillionths(fields.budget ?? (known && known.room / MILLION), `${place}.budget`)
      : readCapacity(fields.capacity ?? known?.room ?? 1, `${place}.capacity`);
    const weight = isAbsent(fields.weight)
      ? (known?.weight ?? MILLION)
      : readMillionths(fields.weight, `${place}.weight`);
    const paused = readFlag(fields.paused, `${place}.paused`) ?? known?.paused ?? false;
    if (known) {
      if (room < (mayLower ? known.used : known.room)) {
        const fault = mayLower ? 'below what is used' : 'in a change without "lower"';
        refuse(`${place} lowers the ${overBudget ? 'budget' : 'capacity'} of ${show(id)} ${fault}.`);
      }
      if (weight !== known.weight) refuse(`${place} changes the weight of ${show(id)}.`);
      known.room = room;
      known.paused = paused;
      return;
    }
    const rank = seed !== undefined && RULES[algorithm].needsSeed ? rankOf(seed, id) : Number.NaN;
    this.vertices.set(id, { id, index: this.vertices.size, room, used: 0, paused, weight, rank });
  }

  private vertexNamed(id: unknown, place: string): Vertex {
    const vertex = typeof id === 'string' ? this.vertices.get(id) : undefined;
    return vertex ?? refuse(`${place} names ${show(id)}, which is not an offline vertex at that point.`);
  }

  /** Like `readBids`, it leaves out the vertices that are paused. */
  private readCandidates(line: Fields, place: string): Offer[] {
    const offers: Offer[] = [];
    for (const id of new Set(readList(line.candidates, `${place}.candidates`))) {
      const vertex = this.vertexNamed(id, place);
      if (vertex.paused) continue;
      offers.push({ vertex, amount: vertex.weight, gain: vertex.used < vertex.room ? vertex.weight : 0 });
    }
    return offers;
  }

  private readBids(line: Fields, place: string, overBudget: OverBudget): Offer[] {
    const bids = readFields(line.bids, `${place}.bids`);
    const offers: Offer[] = [];
    for (const id of Object.keys(bids)) {
      const vertex = this.vertexNamed(id, place);
      const bid = millionthsOf(bids[id]) ?? readMillionths(bids[id], `${place}.bids[${show(id)}]`);
      if (vertex.paused) continue;
      this.bids.push(bid);
      const gain = countedBid(bid, vertex.room - vertex.used, overBudget);
      offers.push({ vertex, amount: countedBid(bid, vertex.room, overBudget), gain });
    }
    return offers;
  }

  private fillSlots(line: Fields, slots: number, offers: Offer[], place: string): void {
    const matches = readList(line.matches, `${place}.matches`);
    if (matches.length > slots) refuse(`${place} has ${matches.length} matches, but slots is ${slots}.`);
    let first: unknown = null;
    let sum = 0n;
    for (const [at, entry] of matches.entries()) {
      const where = `${place}.matches[${at}]`;
      const match = readFields(entry, where);
      checkFields(match, MATCH_FIELDS, where);
      sum += BigInt(this.take(match.id, match.gain, offers, where, 'id'));
      first ??= match.id;
    }
    if (matches.length < slots) refuseMissed(offers, `${place} leaves a slot empty`);
    if (line.match !== first) mismatch(`${place}.match`, line.match, show(first));
    if (line.gain !== Number(sum) / MILLION) mismatch(`${place}.gain`, line.gain, `${Number(sum) / MILLION}`);
  }

  /** Charges the vertex `id`, which must be the best that is left, and gives its gain. It can then gain no more. */
  private take(id: unknown, statedGain: unknown, offers: Offer[], place: string, field: string): number {
    const pick = offers.find(({ vertex }) => vertex.id === id);
    if (!pick) mismatch(`${place}.${field}`, id, "one of the arrival's own vertices, and not paused");
    const { vertex, gain } = pick;
    if (gain === 0) refuse(`${place} is matched to ${show(id)}, which can gain nothing from it.`);
    const { algorithm, overBudget } = this.setup;
    const better = this.knowsPicks ? betterOffer(RULES[algorithm], pick, offers) : undefined;
    if (better)
      refuse(`${place} is matched to ${show(id)}, but ${algorithm} prefers ${show(better.vertex.id)}.`);
    if (statedGain !== gain / MILLION) mismatch(`${place}.gain`, statedGain, `${gain / MILLION}`);
    vertex.used += overBudget ? gain : 1;
    pick.gain = 0;
    this.gains.push(gain);
    return gain;
  }
}

function refuseMissed(offers: readonly Offer[], fault: string): void {
  const missed = offers.find(({ gain }) => gain > 0);
  if (missed) refuse(`${fault}, although ${show(missed.vertex.id)} could take it.`);
}

/** Fields of the other kind of session would state rules that the replay passes over. */
function refuseStated(fields: Fields, names: readonly string[], place: string, { overBudget }: Setup): void {
  const name = names.find((each) => !isAbsent(fields[each]));
  if (name)
    refuse(`${place}.${name} has no meaning in a session of ${overBudget ? 'budgets' : 'capacities'}.`);
}
