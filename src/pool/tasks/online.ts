import { byteLengthOf } from '../../engine/bytes.js';
import { readJson } from '../../formats/index.js';
import type { RunCertificate } from '../../model/session.js';
import type { RunTable } from '../../model/session-run.js';
import { certificateOf, certifyTable } from '../../online/certificate.js';
import { decodeEvents, type StoredEvent } from '../../online/events.js';
import type { Terms } from '../../online/market.js';
import { recordRun } from '../../online/recorded-run.js';
import { readSimulation } from '../../online/simulation/read-simulation.js';
import { simulate } from '../../online/simulation/simulate.js';
import { seededRandom, seededRanks } from '../../seeds.js';
import { checkBound } from '../../verify/index.js';
import type { Parcel } from '../parcel.js';
import type { TaskContext } from '../task-context.js';
import { type PreparedChange, type PreparedSetup, prepareChange, prepareSetup } from './prepare-session.js';

/**
 * This estimate covers the lists, maps and typed arrays that are built from a body or from stored text, beside the
 * parsed JSON.
 */
const BUILT_BYTES_PER_TEXT_BYTE = 3;
/** This estimate covers prices and duals, as numbers and as text. */
const RESULT_BYTES_PER_VERTEX = 60;

interface BodyInput {
  parcel: Parcel;
  mostVertices: number;
}

function readBody(parcel: Parcel, context: TaskContext): Promise<unknown> {
  context.reserve(BUILT_BYTES_PER_TEXT_BYTE * byteLengthOf(parcel.chunks));
  return context.withBody(parcel, (upload) => readJson(upload, context.reading()));
}

async function sessionSetup(
  { parcel, mostVertices }: BodyInput,
  context: TaskContext,
): Promise<PreparedSetup> {
  return prepareSetup(await readBody(parcel, context), mostVertices);
}

async function sessionChange(
  input: BodyInput & { terms: Terms },
  context: TaskContext,
): Promise<PreparedChange> {
  return prepareChange(await readBody(input.parcel, context), input.terms, input.mostVertices);
}

/** Each of `texts` is whole lines of the stored session. */
function sessionCertificate(
  { terms, seed, texts }: { terms: Terms; seed: string; texts: Uint8Array[] },
  context: TaskContext,
): Uint8Array {
  context.reserve(BUILT_BYTES_PER_TEXT_BYTE * byteLengthOf(texts));
  const run = recordRun(terms, eventsOf(texts, context));
  context.reserve(RESULT_BYTES_PER_VERTEX * (run.market.ids.length + run.matches.length));
  const certificate = certificateOf(run, terms, seededRanks(seed), context);
  assertProven(run.table, certificate, context);
  return context.send([new TextEncoder().encode(JSON.stringify(certificate))])[0];
}

function* eventsOf(texts: Uint8Array[], context: TaskContext): Generator<StoredEvent> {
  for (const text of texts) {
    context.checkpoint();
    yield* decodeEvents(new TextDecoder().decode(text));
    context.drop(text);
  }
}

async function simulation({ parcel, mostVertices }: BodyInput, context: TaskContext): Promise<string> {
  const experiment = readSimulation(await readBody(parcel, context), mostVertices);
  const { table, market } = experiment;
  context.reserve(RESULT_BYTES_PER_VERTEX * (market.ids.length + table.slots.length));
  const certificate = certifyTable(table, market.used, context);
  assertProven(table, certificate, context);
  return JSON.stringify(simulate(experiment, certificate.bound, seededRandom, context));
}

function assertProven(table: RunTable, certificate: RunCertificate, context: TaskContext): void {
  const { valid, reason } = checkBound(table, certificate, context);
  if (valid) return;
  context.report.refusals.push(String(reason));
  throw new Error(`The checker refused a hindsight bound: ${reason}`);
}

export const onlineTasks = { sessionSetup, sessionChange, sessionCertificate, simulation };
