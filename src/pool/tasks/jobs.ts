import { readProblem } from '../../formats/index.js';
import type { Parcel } from '../parcel.js';
import type { TaskContext } from '../task-context.js';
import { consume, readContextOf } from './offline.js';

/** A small body may unpack to a large one, which is for the job to read. */
const UNPACKED_BYTES = 8 * 2 ** 20;

/** Reads a problem only to find its faults. */
async function precheck(parcel: Parcel, context: TaskContext): Promise<null> {
  const limits = { ...context.limits, bodyBytes: Math.min(context.limits.bodyBytes, UNPACKED_BYTES) };
  await consume(parcel, context, (upload) => readProblem(upload, { ...readContextOf(context), limits }));
  return null;
}

export const jobTasks = { precheck };
