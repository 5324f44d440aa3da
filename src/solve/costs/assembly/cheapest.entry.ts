// Keeps the few least reduced costs of each row and each column. ../cheapest.ts lays the memory out, and
// copies the costs in, a run of rows at a time.

declare function surcharge(row: i32, col: i32): f64;

/** A pair that a vertex keeps. A vertex's picks are sorted, the least reduced cost first. */
@unmanaged
class Pick {
  reduced: f64;
  cost: f64;
  row: i32;
  col: i32;
}

const PICK_BYTES: usize = 24;
const GOLDEN_SECTION: u32 = 0x9e3779b9;

let colDuals: usize = 0;
/** A reduced cost must be below its row's or its column's gate to get in. */
let colGates: usize = 0;
let rowGate: f64 = 0;
/** Where the picks of each column start, and how many it has. */
let colStarts: usize = 0;
let colSizes: usize = 0;
let colPicks: usize = 0;
/** The picks of the rows so far, and then those of the row that is being read. */
let rowPicks: usize = 0;
let rowSize = 0;
let rowRoom = 0;
let knownStarts: usize = 0;
let knownCols: usize = 0;
/** Each column is stamped with 1 + the last row that has it among the known pairs. */
let knownTo: usize = 0;
let isMarked = false;

let sign: f64 = 1;
let weight: f64 = 1;
let wantsAny = false;
let hasSurcharge = false;
let row = 0;
let rowDual: f64 = 0;

export function open(
  duals: usize,
  gates: usize,
  starts: usize,
  sizes: usize,
  stamps: usize,
  startsOfKnown: usize,
  colsOfKnown: usize,
  picksOfCols: usize,
  picksOfRows: usize,
): void {
  colDuals = duals;
  colGates = gates;
  colStarts = starts;
  colSizes = sizes;
  knownTo = stamps;
  knownStarts = startsOfKnown;
  knownCols = colsOfKnown;
  colPicks = picksOfCols;
  rowPicks = picksOfRows;
}

/** A value times `costSign` is a cost, and times `costWeight` its part in the reduced cost. */
export function want(costSign: f64, costWeight: f64, any: bool, surcharged: bool): void {
  sign = costSign;
  weight = costWeight;
  wantsAny = any;
  hasSurcharge = surcharged;
}

export function endOfRowPicks(): usize {
  return rowPicks;
}

/** Puts a pair among `size` picks, over the last of them, and gives the last one's reduced cost. */
function insert(picks: usize, size: i32, reduced: f64, cost: f64, col: i32): f64 {
  const last = picks + PICK_BYTES * (size - 1);
  let at = last;
  for (; at > picks && changetype<Pick>(at - PICK_BYTES).reduced > reduced; at -= PICK_BYTES) {
    v128.store(at, v128.load(at - PICK_BYTES));
    store<u64>(at, load<u64>(at - 8), 16);
  }
  const pick = changetype<Pick>(at);
  pick.reduced = reduced;
  pick.cost = cost;
  pick.row = row;
  pick.col = col;
  return changetype<Pick>(last).reduced;
}

function markKnown(): void {
  const end = load<i32>(knownStarts + 4 * row, 4);
  for (let edge = load<i32>(knownStarts + 4 * row); edge < end; edge++)
    store<i32>(knownTo + 4 * load<i32>(knownCols + 4 * edge), row + 1);
  isMarked = true;
}

function offer(col: i32, value: f64, reduced: f64): void {
  if (!isMarked) markKnown();
  if (load<i32>(knownTo + 4 * col) == row + 1) return;
  if (hasSurcharge) reduced += surcharge(row, col);
  // As `roundingSlack` in ../../core/instance.ts.
  const magnitude = abs(rowDual) + abs(load<f64>(colDuals + 8 * col));
  if (!wantsAny && -reduced <= min(magnitude < 2.0 ** 55 ? 0.5 : 1e300, magnitude * 2.0 ** -48)) return;
  if (reduced < load<f64>(colGates + 8 * col)) {
    const start = load<i32>(colStarts + 4 * col);
    const room = load<i32>(colStarts + 4 * col, 4) - start;
    const size = min(room, load<i32>(colSizes + 4 * col) + 1);
    store<i32>(colSizes + 4 * col, size);
    const worst = insert(colPicks + PICK_BYTES * start, size, reduced, sign * value, col);
    if (size == room) store<f64>(colGates + 8 * col, worst);
  }
  if (reduced < rowGate) {
    rowSize = min(rowRoom, rowSize + 1);
    const worst = insert(rowPicks, rowSize, reduced, sign * value, col);
    if (rowSize == rowRoom) rowGate = worst;
  }
}

/** Gives the entry to start from. It differs from row to row, so that ties go to different columns. */
function beginRow(index: i32, dual: f64, room: i32, count: i32): i32 {
  row = index;
  rowDual = dual;
  rowRoom = room;
  rowSize = 0;
  rowGate = room == 0 ? -Infinity : wantsAny ? Infinity : 0;
  isMarked = false;
  return (((((index as u32) * GOLDEN_SECTION) as u64) * (count as u64)) >> 32) as i32;
}

function readPair(col: i32, value: f64): void {
  const reduced = weight * value - load<f64>(colDuals + 8 * col) - rowDual;
  if (reduced < rowGate || reduced < load<f64>(colGates + 8 * col)) offer(col, value, reduced);
}

function readCells(cells: usize, from: i32, to: i32): void {
  const duals = colDuals;
  const gates = colGates;
  const weights = f64x2.splat(weight);
  const own = f64x2.splat(rowDual);
  let gate = f64x2.splat(rowGate);
  let col = from;
  for (; col + 4 <= to; col += 4) {
    const at = (col as usize) << 3;
    const low = f64x2.sub(f64x2.sub(f64x2.mul(weights, v128.load(cells + at)), v128.load(duals + at)), own);
    const high = f64x2.sub(
      f64x2.sub(f64x2.mul(weights, v128.load(cells + at, 16)), v128.load(duals + at, 16)),
      own,
    );
    const lowHits = f64x2.lt(low, f64x2.pmax(v128.load(gates + at), gate));
    const highHits = f64x2.lt(high, f64x2.pmax(v128.load(gates + at, 16), gate));
    if (!v128.any_true(v128.or(lowHits, highHits))) continue;
    for (let hits = i64x2.bitmask(lowHits) | (i64x2.bitmask(highHits) << 2); hits != 0; hits &= hits - 1)
      inline.always(readPair(col + ctz(hits), load<f64>(cells + at + 8 * ctz(hits))));
    gate = f64x2.splat(rowGate);
  }
  for (; col < to; col++) readPair(col, load<f64>(cells + 8 * col));
}

/** A row of a matrix, which may bring in `room` pairs. */
export function scanCells(index: i32, dual: f64, room: i32, cells: usize, count: i32): void {
  const middle = beginRow(index, dual, room, count) & ~3;
  readCells(cells, middle, count);
  readCells(cells, 0, middle);
  rowPicks += PICK_BYTES * rowSize;
}

export function scanEdges(index: i32, dual: f64, room: i32, cols: usize, values: usize, count: i32): void {
  const middle = beginRow(index, dual, room, count);
  for (let edge = middle; edge < count; edge++)
    inline.always(readPair(load<i32>(cols + 4 * edge), load<f64>(values + 8 * edge)));
  for (let edge = 0; edge < middle; edge++)
    inline.always(readPair(load<i32>(cols + 4 * edge), load<f64>(values + 8 * edge)));
  rowPicks += PICK_BYTES * rowSize;
}
