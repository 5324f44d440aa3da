// Arrays at bare addresses, which are taken from a stack, and the count of effort that lets the caller stop the work.

/** The host is told the effort since the last call. It may throw, which abandons the work. */
declare function checkpoint(spent: f64): void;

/** A unit of effort is about two nanoseconds. */
const EFFORT_BETWEEN_CHECKPOINTS: f64 = 2e5;

@unmanaged
export class Floats {
  @inline
  @operator('[]')
  get(index: i32): f64 {
    return load<f64>(this.at(index));
  }

  @inline
  @operator('[]=')
  set(index: i32, value: f64): void {
    store<f64>(this.at(index), value);
  }

  @inline
  at(index: i32): usize {
    return changetype<usize>(this) + ((index as usize) << 3);
  }

  @inline
  from(index: i32): Floats {
    return changetype<Floats>(this.at(index));
  }

  /** The entry and the next. */
  @inline
  two(index: i32): v128 {
    return v128.load(this.at(index));
  }

  @inline
  twice(index: i32): v128 {
    return v128.load64_splat(this.at(index));
  }
}

@unmanaged
export class Ints {
  @inline
  @operator('[]')
  get(index: i32): i32 {
    return load<i32>(changetype<usize>(this) + ((index as usize) << 2));
  }

  @inline
  @operator('[]=')
  set(index: i32, value: i32): void {
    store<i32>(changetype<usize>(this) + ((index as usize) << 2), value);
  }
}

/** The static data lies below. */
export let top: usize = 65536;
export let effort: f64 = 0;
let lastCheckpoint: f64 = 0;

export function take(bytes: usize): usize {
  const start = top;
  top += (bytes + 63) & ~63;
  return start;
}

/** Gives back all that was taken since `top` was `mark`. */
export function giveBack(mark: usize): void {
  top = mark;
}

export function floats(count: i32, value: f64): Floats {
  const array = changetype<Floats>(take((count as usize) << 3));
  for (let index = 0; index < count; index++) array[index] = value;
  return array;
}

export function ints(count: i32, value: i32): Ints {
  const array = changetype<Ints>(take((count as usize) << 2));
  for (let index = 0; index < count; index++) array[index] = value;
  return array;
}

export function spend(cost: i32): void {
  effort += cost as f64;
  const spent = effort - lastCheckpoint;
  if (spent < EFFORT_BETWEEN_CHECKPOINTS) return;
  lastCheckpoint = effort;
  checkpoint(spent);
}
