import type { Problem } from '#built/model/problem.js';
import { type Peer, type PeerArrays, withPeers } from './peers.js';
import { timeSolve } from './problems.js';
import { type RaceOptions, type RaceResult, race, timingCell } from './race.js';
import { formatRatio, type Table } from './suite.js';

export type Measured = RaceResult & { label: string };

/** A solver of bench/peers/graphs.py. OR-Tools gets rounded values, so its total may be slightly off. */
export function graphPeer(name: string, solver: string, options?: Peer['options']): Peer {
  const common = { name, script: 'graphs.py', solver, options };
  return solver.startsWith('ortools')
    ? { ...common, environment: 'peers-ortools', tolerance: 1e-6 }
    : { ...common, environment: 'peers-scipy' };
}

export async function raceProblem(
  label: string,
  problem: Problem,
  peers: Peer[],
  arrays: PeerArrays,
  options: RaceOptions,
): Promise<Measured> {
  console.error(label);
  const ours = { name: 'matchproof', run: () => timeSolve(problem) };
  const settings = { ...options, objective: problem.objective };
  return { label, ...(await withPeers(peers, arrays, (contenders) => race(ours, contenders, settings))) };
}

export function raceTable(title: string, note: string, results: Measured[]): Table {
  const names = [...new Set(results.flatMap(({ peers }) => Object.keys(peers)))];
  const rows = results.map(({ label, oursMs, peers, ratio }) => {
    const isBound = !Object.values(peers).some(({ state }) => state === 'done');
    const speedUp = ratio === null ? null : `${isBound ? '> ' : ''}${formatRatio(ratio)}`;
    return [label, oursMs, ...names.map((name) => timingCell(peers[name])), speedUp];
  });
  return { title, note, columns: ['case', 'matchproof', ...names, 'speed-up'], rows };
}
