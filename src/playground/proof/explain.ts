// How the terms of docs/certificate.md's bound come about, in words.

import type { OptimalAnswer } from '../../client/types.js';
import { counted } from '../../model/words.js';
import { figure, sum } from '../format.js';
import { type Board, type Cell, rangeOf, written } from './board.js';
import { DUALS_OF, lookOf, type Scene } from './scene.js';

const addedUp = (board: Board, numbers: number[]): string =>
  numbers
    .map((number) => written(board, number))
    .join(' + ')
    .replaceAll('+ −', '− ');

/** Spells out how a pair's slack follows from its value and its duals. */
export function arithmetic(board: Board, scene: Scene, cell: Cell): string {
  if (!cell.isAllowed) return 'not allowed';
  if (!cell.hasRoom) return 'its row or column takes no pair';
  const { rowDuals, colDuals, sizeDual } = scene.duals;
  const duals = `duals (${addedUp(board, [rowDuals[cell.row], colDuals[cell.col], ...(sizeDual === 0 ? [] : [sizeDual])])})`;
  const { slack, isChosen, isAside } = lookOf(board, scene, cell);
  if (isAside)
    return `${cell.isLocked ? 'it is locked, so it is' : 'its row or column is locked, and so'} set aside before the first step`;
  if (scene.kind === 'conflict') return `${duals} = ${written(board, -slack)}`;
  const terms = [`value ${board.write(cell.value)}`, duals];
  if (board.sign < 0) terms.reverse();
  const why = cell.isLocked
    ? '. It must be used, so the bound counts its slack in'
    : isChosen && slack < 0 && '. It is used as often as it can be, so the bound counts its slack in';
  return `${terms.join(' − ')} ${board.isExact ? '=' : '≈'} slack ${written(board, slack)}${why || ''}`;
}

export function optimumNotes(board: Board, scene: Scene, answer: OptimalAnswer): string[] {
  const { pairs, certificate } = answer;
  const { size } = board.problem;
  const hasNegative = pairs.some(({ row, col }) => lookOf(board, scene, board.cells[row][col]).slack < 0);
  return [
    'Each row and column has a price, its dual. A pair’s slack is how much worse it is than its duals. No pair that is left out has a slack below 0, and no chosen one has a slack above 0, so no exchange can gain anything.',
    hasNegative &&
      'A chosen pair may have a negative slack. It is better than its duals, but a pair can be used only once, so the bound counts that gain in and there is no more to get.',
    certificate.sizeDual !== 0 &&
      `The number of pairs has a dual too, ${written(board, certificate.sizeDual)}. It is part of every pair’s duals, and the bound has it ${pairs.length} times, as it holds for solutions with ${counted(pairs.length, 'pair')}.`,
    size === 'maximum' && 'A second set of duals, in the bundle, proves that no solution has more pairs.',
  ].filter((note) => typeof note === 'string');
}

/** A ray proves a conflict if `needed` is above `given`. */
export function rayBalance(board: Board, scene: Scene): { needed: number; given: number } {
  const { problem } = board;
  const ofVertices = (['rows', 'cols'] as const).flatMap((side) =>
    scene.duals[DUALS_OF[side]].map(
      (dual, vertex) => dual * rangeOf(problem, side, vertex)[dual > 0 ? 0 : 1],
    ),
  );
  const ofPairs = board.cells.flat().map((cell) => {
    const { slack } = lookOf(board, scene, cell);
    return cell.isLocked || (cell.isAllowed && cell.hasRoom && slack < 0) ? slack : 0;
  });
  const ofSize = typeof problem.size === 'number' ? scene.duals.sizeDual * problem.size : 0;
  const terms = [...ofVertices, ...ofPairs, ofSize];
  return { needed: sum(terms.filter((term) => term > 0)), given: -sum(terms.filter((term) => term < 0)) };
}

export function conflictNotes(board: Board, scene: Scene): string[] {
  const { needed, given } = rayBalance(board, scene);
  return [
    'Here the duals are a ray: whole numbers that count a shortage. A positive one counts the pairs that a row or column needs, and a negative one the pairs that it has room for. An allowed pair whose duals add up to more than 0 is room too.',
    `These duals count a need of ${figure(needed)}, and room for ${figure(given)}.`,
  ];
}
