import { setImmediate } from 'node:timers/promises';
import { type Batch, readParts } from '../formats/batch/index.js';
import { type BatchPart, readBatchPart } from '../formats/batch/part.js';
import { AnswerColumns } from '../formats/frame/answer.js';
import { writeFrame } from '../formats/frame/index.js';
import { JsonWriter } from '../formats/json/writer.js';
import type { Control } from '../model/control.js';
import { MatchproofError } from '../model/errors.js';
import { byteLengthOf } from './bytes.js';
import type { Asked } from './read.js';
import { type Run, timeLimitError } from './run.js';
import { solveAndReport, takesBest } from './solve.js';
import { answerOrBundle, bytesToWrite, msToSend, vertexCount } from './write.js';

export type BatchFormat = 'json' | 'frame';

export interface PartRequest {
  part: BatchPart;
  format: BatchFormat;
  /** How many threads share the batch. */
  threads: number;
}

/** Other threads, which solve parts of a batch beside this one. */
export interface Helpers {
  /** How many threads there are, this one included. */
  threads: number;
  /** Gives undefined if no helper is free to take the part. */
  offer(request: PartRequest): Promise<Uint8Array[]> | undefined;
}

/** Each thread gets many parts, so that uneven ones even out, and progress shows. */
const PARTS_PER_THREAD = 32;

/**
 * Gives one problem its view of the run. A problem that improves until its time is up gets an equal share of that time
 * among `sharers`.
 */
function controlFor(asked: Asked, sharers: number, run: Run): Control & { reserved: number } {
  const { timeLimitMs = Number.POSITIVE_INFINITY } = asked.problem;
  const isShared = takesBest(asked.problem);
  const startedAt = isShared ? performance.now() : 0;
  return {
    reserved: 0,
    checkpoint() {
      run.checkpoint();
      if (timeLimitMs < Number.POSITIVE_INFINITY && run.elapsedMs() > timeLimitMs)
        throw timeLimitError(timeLimitMs);
    },
    timeLeftMs() {
      const leftMs = Math.min(run.timeLeftMs(), timeLimitMs - run.elapsedMs());
      if (!isShared) return leftMs;
      const spentMs = performance.now() - startedAt;
      return (leftMs + spentMs - msToSend(asked, 'json')) / sharers - spentMs;
    },
    progress() {},
    reserve(bytes) {
      run.reserve(bytes);
      this.reserved += bytes;
    },
    release(bytes) {
      run.release(bytes);
      this.reserved -= bytes;
    },
  };
}

/** A problem's own error takes the place of its answer. An error that stops the whole batch is thrown. */
function entryFor(asked: Asked, sharers: number, run: Run): object {
  const { problem, wants } = asked;
  const control = controlFor(asked, sharers, run);
  try {
    control.reserve(bytesToWrite(vertexCount(problem), 'json'));
    const answer = solveAndReport(problem, control, run.report);
    if (!takesBest(problem)) control.checkpoint();
    return answerOrBundle({ problem, wants, answer });
  } catch (error) {
    run.checkpoint();
    if (!(error instanceof MatchproofError) || error.code === 'overloaded') throw error;
    return { error: error.toBody() };
  } finally {
    run.release(control.reserved);
  }
}

interface PartWriter {
  add(entry: object): void;
  finish(): Uint8Array[];
}

/** JSON has commas between the entries, and nothing around them. */
function writerOf(format: BatchFormat, run: Run): PartWriter {
  if (format === 'frame') return new AnswerColumns();
  const json = new JsonWriter((bytes) => run.keep(bytes));
  let isFirst = true;
  return {
    add(entry) {
      if (!isFirst) json.writeComma();
      isFirst = false;
      json.write(entry);
    },
    finish: () => json.finish(),
  };
}

/** The caller has reserved the memory for the part's bytes. */
export function answerPart({ part, format, threads }: PartRequest, run: Run): Uint8Array[] {
  const writer = writerOf(format, run);
  const { wants = {} } = part.common;
  let sharers = part.count + part.later / threads;
  for (const problem of readBatchPart(part, run.reading())) {
    run.checkpoint();
    writer.add(
      problem instanceof MatchproofError
        ? { error: problem.toBody() }
        : entryFor({ problem, wants }, sharers, run),
    );
    sharers--;
  }
  run.drop(part.bytes);
  const chunks = writer.finish();
  if (format === 'frame') run.keep(byteLengthOf(chunks));
  return chunks;
}

export function joinAnswers(parts: Uint8Array[][], count: number, format: BatchFormat): Uint8Array[] {
  if (format === 'frame') return [...parts.flat(), ...writeFrame({ body: { count } })];
  const listed = parts.flatMap((chunks) => [Buffer.from(','), ...chunks]).slice(1);
  return [Buffer.from('{"answers":['), ...listed, Buffer.from(']}')];
}

/** Solves each part as soon as it is read, here or on a helper that is free. */
export async function answerBatch(
  batch: Batch,
  format: BatchFormat,
  run: Run,
  helpers?: Helpers,
): Promise<Uint8Array[]> {
  const threads = helpers?.threads ?? 1;
  const answers: (Uint8Array[] | Promise<Uint8Array[]>)[] = [];
  try {
    for (const part of readParts(batch, threads * PARTS_PER_THREAD, run.reading())) {
      const request = { part, format, threads };
      run.release(part.bytes.length);
      const elsewhere = part.later > 0 ? helpers?.offer(request) : undefined;
      elsewhere?.catch(() => {});
      answers.push(elsewhere ?? answerPart(request, run));
      run.progress(1 - part.later / batch.count);
      // The helpers' answers come in by the event loop.
      if (helpers && !elsewhere) await setImmediate();
    }
  } finally {
    await Promise.allSettled(answers);
  }
  return joinAnswers(await Promise.all(answers), batch.count, format);
}
