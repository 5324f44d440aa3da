import type { Adjacency } from './adjacency.js';
import type { Meter } from './meter.js';

/** Few enough write positions that the first-level cache holds them all. */
const BLOCK_BITS = 7;

/** The `start` of the other side's adjacency. */
export function startsByTarget(target: Int32Array, targetCount: number): Int32Array {
  const start = new Int32Array(targetCount + 1);
  for (let edge = 0; edge < target.length; edge++) start[target[edge] + 1]++;
  for (let vertex = 0; vertex < targetCount; vertex++) start[vertex + 1] += start[vertex];
  return start;
}

/**
 * The same edges, seen from the other side, whose `start` is given. Writing each edge straight to its place would
 * miss the cache every time, so they go to a block of targets first, and each block is then sorted by itself.
 */
export function transpose(edges: Adjacency, start: Int32Array, meter: Meter, room?: Adjacency): Adjacency {
  const { length } = edges.target;
  const targetCount = start.length - 1;
  const turned = {
    start,
    target: room?.target ?? new Int32Array(length),
    cost: room?.cost ?? new Float64Array(length),
  };
  const shift = Math.max(0, 32 - Math.clz32(targetCount) - BLOCK_BITS);
  const blockStart = new Int32Array((targetCount >> shift) + 2);
  for (let block = 0; block < blockStart.length; block++) {
    blockStart[block] = start[Math.min(targetCount, block << shift)];
  }
  const owners = spreadOverBlocks(edges, turned, blockStart.slice(), shift, meter);
  if (shift > 0) sortBlocks(turned, owners, blockStart, meter);
  return turned;
}

/** Returns the vertex that each entry belongs to. */
function spreadOverBlocks(
  edges: Adjacency,
  turned: Adjacency,
  next: Int32Array,
  shift: number,
  meter: Meter,
): Int32Array {
  const { start, target, cost } = edges;
  const owners = new Int32Array(target.length);
  for (let source = 0; source + 1 < start.length; source++) {
    const end = start[source + 1];
    for (let edge = start[source]; edge < end; edge++) {
      const place = next[target[edge] >> shift]++;
      owners[place] = target[edge];
      turned.target[place] = source;
      turned.cost[place] = cost[edge];
    }
    meter.visit(end - start[source]);
  }
  return owners;
}

function sortBlocks(
  { start, target, cost }: Adjacency,
  owners: Int32Array,
  blockStart: Int32Array,
  meter: Meter,
): void {
  const next = start.slice();
  const longest = blockStart.reduce(
    (most, end, block) => Math.max(most, end - blockStart[Math.max(0, block - 1)]),
    0,
  );
  const targets = new Int32Array(longest);
  const costs = new Float64Array(longest);
  for (let block = 1; block < blockStart.length; block++) {
    const first = blockStart[block - 1];
    const count = blockStart[block] - first;
    targets.set(target.subarray(first, first + count));
    costs.set(cost.subarray(first, first + count));
    for (let index = 0; index < count; index++) {
      const place = next[owners[first + index]]++;
      target[place] = targets[index];
      cost[place] = costs[index];
    }
    meter.visit(count);
  }
}
