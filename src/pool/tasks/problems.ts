// The engine, on a body that has come to a worker.
import { answerPart, type PartRequest } from '../../engine/batch.js';
import { answerRequest, type Reply, type Request, solveRequest } from '../../engine/index.js';
import { open, readBatch } from '../../engine/read.js';
import { valueCount, writeJson } from '../../engine/write.js';
import { bundleOf } from '../../formats/answer/complete.js';
import { legendOf } from '../../formats/answer/legend.js';
import { readParts } from '../../formats/batch/index.js';
import type { BatchPart } from '../../formats/batch/part.js';
import { tooLarge } from '../../formats/resolve/faults.js';
import type { Parcel } from '../parcel.js';
import type { TaskContext } from '../task-context.js';

type ParcelRequest = Pick<Request, 'task' | 'format' | 'route'> & { parcel: Parcel };

async function answer({ parcel, ...request }: ParcelRequest, context: TaskContext): Promise<Reply> {
  const reply = await context.withBody(parcel, (input, onRead) =>
    answerRequest({ ...request, input, onRead }, context),
  );
  context.send(reply.chunks);
  context.checkpoint();
  return reply;
}

function split(
  { parcel, partCount }: { parcel: Parcel; partCount: number },
  context: TaskContext,
): Promise<BatchPart[]> {
  return context.withBody(parcel, async (input) => {
    const reading = context.reading();
    const parts = [...readParts(await readBatch(await open(input, reading), reading), partCount, reading)];
    for (const { bytes } of parts) {
      context.release(bytes.length);
      context.keep(bytes.length);
      context.send([bytes]);
    }
    return parts;
  });
}

function solvePart(request: PartRequest, context: TaskContext): Uint8Array[] {
  return context.send(answerPart(request, context));
}

/** The page holds them all as one string of JSON, and a browser's strings end at 512 MB. */
const MOST_PLAYGROUND_VALUES = 10_000_000;

/** Gives two lines of JSON: the legend, and the bundle. */
async function solveForPlayground(parcel: Parcel, context: TaskContext): Promise<Uint8Array[]> {
  const { problem, answer } = await context.withBody(parcel, (input, onRead) =>
    solveRequest({ input, format: 'json', onRead }, context),
  );
  const count = valueCount(problem);
  if (count > MOST_PLAYGROUND_VALUES)
    throw tooLarge(
      `The problem has ${count} values, and the playground checks up to ${MOST_PLAYGROUND_VALUES}.`,
    );
  const legend = Buffer.from(`${JSON.stringify(legendOf(problem, answer))}\n`);
  return context.send([legend, ...writeJson(bundleOf(problem, answer), context)]);
}

export const problemTasks = { answer, split, solvePart, solveForPlayground };
