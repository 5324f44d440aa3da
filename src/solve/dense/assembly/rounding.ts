// Values that are equal on paper differ by rounding errors, which grow with the duals.
import { greater, lesser } from './lanes';
import { colCount, colDuals, dualOf, setFloat } from './state';

/** Four units in the last place. */
const ROUNDING: f64 = 8.881784197001252e-16;

/** The largest size that a column dual has had since `measureDuals`. */
export let dualSize: f64 = 0;

export function measureDuals(): void {
  dualSize = 0;
  for (let col = 0; col < colCount; col++) dualSize = greater(dualSize, abs(dualOf(col)));
}

export function lowerDual(col: i32, fall: f64): void {
  const dual = dualOf(col) - fall;
  setFloat(colDuals, col, dual);
  dualSize = greater(dualSize, -dual);
}

/** Differences up to this count as ties. It is below 1, so that integers stay exact. */
export function noiseAround(value: f64): f64 {
  return lesser(0.25, ROUNDING * (abs(value) + dualSize));
}
