// Observations on single rows, from which ../probes.ts judges the matrix.
import { bestValue, boundOf, candidateCols, candidateCount, rankCandidates } from './candidates';
import { noiseAround } from './rounding';
import { scanRow } from './scan';
import { colOf, costOf, getInt, NONE, rowOf } from './state';

export function probeGap(row: i32): f64 {
  scanRow(row);
  rankCandidates(row);
  return boundOf(row) - bestValue;
}

/** The share of the row's candidates whose holders it could swap columns with, at no cost. NaN if none. */
export function probeTies(row: i32): f64 {
  const own = colOf(row);
  let rivals = 0;
  let ties = 0;
  for (let slot = 0; own >= 0 && slot < candidateCount(row); slot++) {
    const col = getInt(candidateCols(row), slot);
    const rival = rowOf(col);
    if (rival == NONE || rival == row) continue;
    const kept = costOf(row, own) + costOf(rival, col);
    rivals++;
    ties += i32(abs(costOf(row, col) + costOf(rival, own) - kept) <= noiseAround(kept));
  }
  return (ties as f64) / rivals;
}
