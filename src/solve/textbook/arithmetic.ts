import { Scale } from '../exact/scale.js';

/** The textbook methods only add, subtract and compare, so they run on floats and on exact numbers alike. */
export interface Arithmetic<N extends number | bigint> {
  zero: N;
  of(value: number): N;
  toFloat(value: N): number;
  add(a: N, b: N): N;
  subtract(a: N, b: N): N;
}

/** Makes an arithmetic that can hold all of `values`. */
export type ArithmeticFor<N extends number | bigint> = (values: Iterable<number>[]) => Arithmetic<N>;

const FLOATS: Arithmetic<number> = {
  zero: 0,
  of: (value) => value,
  toFloat: (value) => value,
  add: (a, b) => a + b,
  subtract: (a, b) => a - b,
};

export const inFloats: ArithmeticFor<number> = () => FLOATS;

export const inExactNumbers: ArithmeticFor<bigint> = (values) => {
  const scale = new Scale();
  for (const list of values) for (const value of list) scale.admit(value);
  return {
    zero: 0n,
    of: (value) => scale.toExact(value),
    toFloat: (value) => scale.toFloat(value),
    add: (a, b) => a + b,
    subtract: (a, b) => a - b,
  };
};
