import type { Answer, OptimalAnswer } from '../../client/types.js';
import { counted, listed } from '../../model/words.js';
import { figure } from '../format.js';
import { type Board, type Cell, keyOf, loadsOf, nameOf, rangeOf, written } from './board.js';
import { rayBalance } from './explain.js';
import { DUALS_OF, lookOf, type Scene, type SideName } from './scene.js';

/** Why a proof is refused: the pairs and vertices that break a rule or add to the gap. */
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
  if (isChosen) return [`${name} is chosen, but not tight: its slack is ${written(board, slack)}.`];
  return [`${name} is better than its duals claim: its slack is ${written(board, slack)}.`];
}

function vertexFault(
  board: Board,
  answer: OptimalAnswer,
  name: SideName,
  vertex: number,
  load: number,
): string {
  const { problem, sign } = board;
  const side = problem[name];
  const [least, most] = rangeOf(problem, name, vertex);
  const pairs = `is in ${counted(load, 'pair')}`;
  if (load < least) return `${pairs}, but needs ${least}.`;
  if (load > most) return `${pairs}, but has room for ${most}.`;
  const dual = answer.certificate[DUALS_OF[name]][vertex];
  const slope = sign * dual - (side.penalty?.[vertex] ?? 0);
  const provenLoad = slope > 0 ? least : most;
  if (Math.abs(slope * (load - provenLoad)) <= answer.tolerance) return '';
  return `${pairs}, but a dual of ${written(board, dual)} is right only for ${provenLoad}.`;
}

function rayFaults(board: Board, scene: Scene): string[] {
  const { rowDuals, colDuals } = scene.duals;
  if (![...rowDuals, ...colDuals].every(Number.isInteger)) return ['The duals of a ray are whole numbers.'];
  const { needed, given } = rayBalance(board, scene);
  if (needed > given) return [];
  const leaks = board.cells.flat().flatMap((cell) => {
    const { slack } = lookOf(board, scene, cell);
    return cell.isAllowed && cell.hasRoom && slack < 0
      ? `${nameOf(board, cell)} is allowed, and its duals add up to ${figure(-slack)}, which counts as room.`
      : [];
  });
  return [
    `The duals count a need of ${figure(needed)} and room for ${figure(given)}, which is no shortage.`,
    ...leaks,
  ];
}

/** Says so if the visitor has made too few or too many pairs. The bound holds only for the right number. */
export function countFaults(board: Board, original: OptimalAnswer, { pairs }: OptimalAnswer): string[] {
  const wanted = original.pairs.length;
  if (original.size === 'any' || pairs.length === wanted) return [];
  const missing = original.pairs.filter((pair) => !pairs.some((other) => keyOf(other) === keyOf(pair)));
  const names = listed(
    missing.slice(0, 3).map((pair) => nameOf(board, pair)),
    'and',
  );
  const lead = pairs.length < wanted ? `Without ${names}, there` : 'There';
  const rule = original.size === 'maximum' && pairs.length < wanted ? 'can be made' : 'are asked for';
  return [
    `${lead} ${pairs.length === 1 ? 'is' : 'are'} ${counted(pairs.length, 'pair')}, where ${wanted} ${rule}.`,
  ];
}

export function faultsOf(board: Board, scene: Scene, answer: Answer): Faults {
  if (answer.status !== 'optimal') return { ...NO_FAULTS, sentences: rayFaults(board, scene) };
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
