import type { Problem, Side } from '../../model/problem.js';
import { show } from '../common/untrusted.js';

export type SideName = 'row' | 'column';

export function nameVertex(name: SideName, side: Side, vertex: number): string {
  return side.ids ? `${name} ${vertex} (${show(side.ids[vertex])})` : `${name} ${vertex}`;
}

export function namePair(problem: Problem, row: number, col: number): string {
  return `${nameVertex('row', problem.rows, row)} and ${nameVertex('column', problem.cols, col)}`;
}
