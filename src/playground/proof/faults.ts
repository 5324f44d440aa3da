import type { OptimalAnswer } from '../../model/answer.js';
import type { Side } from '../../model/problem.js';
import { range, shortNumber } from '../format.js';
import { type Board, type Cell, loadsOf, maxLoadOf, nameOf } from './board.js';
import { DUALS_OF, lookOf, type Scene, type SideName } from './scene.js';

/** Where a refused proof goes wrong. The gap is a sum over pairs and vertices, and these are its terms. */
export interface Faults {
  vertices: Record<SideName, Set<number>>;
  sentences: string[];
}

export const NO_FAULTS: Faults = { vertices: { rows: new Set(), cols: new Set() }, sentences: [] };

function pairFault(board: Board, scene: Scene, cell: Cell): string[] {
  const { isBroken, isChosen, slack } = lookOf(board, scene, cell);
  if (!isBroken) return [];
  const name = nameOf(board, cell);
  if (!cell.isAllowed) return [`${name} is chosen, but not allowed.`];
  if (cell.isLocked) return [`${name} is locked, but not chosen.`];
  if (isChosen) return [`${name} is chosen, but not tight: its slack is ${shortNumber(slack)}.`];
  return [`${name} is better than its duals claim: its slack is ${shortNumber(slack)}.`];
}

const capacityOf = (side: Side): number =>
  range(side.count).reduce((sum, vertex) => sum + maxLoadOf(side, vertex), 0);

function vertexFault(
  board: Board,
  answer: OptimalAnswer,
  name: SideName,
  vertex: number,
  load: number,
): string {
  const { problem, sign } = board;
  const side = problem[name];
  const isFilled =
    problem.size === 'full' && capacityOf(side) <= capacityOf(problem[name === 'rows' ? 'cols' : 'rows']);
  const most = maxLoadOf(side, vertex);
  const least = isFilled ? most : (side.minLoad?.[vertex] ?? 0);
  const pairs = `is in ${load} ${load === 1 ? 'pair' : 'pairs'}`;
  if (load < least) return `${pairs}, but needs ${least}.`;
  if (load > most) return `${pairs}, but has room for ${most}.`;
  const dual = answer.certificate[DUALS_OF[name]][vertex];
  const slope = sign * dual - (side.penalty?.[vertex] ?? 0);
  const provenLoad = slope > 0 ? least : most;
  if (Math.abs(slope * (load - provenLoad)) <= answer.tolerance) return '';
  return `${pairs}, but a dual of ${shortNumber(dual)} is right only for ${provenLoad}.`;
}

export function faultsOf(board: Board, scene: Scene, answer: OptimalAnswer): Faults {
  const sentences = board.cells.flat().flatMap((cell) => pairFault(board, scene, cell));
  const vertices = { rows: new Set<number>(), cols: new Set<number>() };
  const loads = loadsOf(board, answer.pairs);
  for (const name of ['rows', 'cols'] as const) {
    for (const [vertex, label] of (name === 'rows' ? board.rowNames : board.colNames).entries()) {
      const fault = vertexFault(board, answer, name, vertex, loads[name][vertex]);
      if (fault === '') continue;
      vertices[name].add(vertex);
      sentences.push(`${label} ${fault}`);
    }
  }
  return { vertices, sentences };
}
