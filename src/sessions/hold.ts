import type { MemoryBudget, Reservation } from '../pool/memory.js';

/** Sets how much is charged to the server's memory. Raising it throws if there is no room. */
export type Hold = (bytes: number) => void;

/** It charges whole steps only, so that most calls leave the shared counters alone. */
export function holdIn(budget: MemoryBudget, stepBytes: number): Hold {
  let reservation: Reservation | undefined;
  let held = 0;
  return (bytes) => {
    const wanted = bytes - (bytes % stepBytes);
    if (wanted === held) return;
    reservation ??= budget.open();
    if (wanted > held) reservation.use(wanted - held);
    else reservation.release(wanted);
    held = wanted;
  };
}
