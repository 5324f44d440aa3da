// What the pictures show of an answer or of a step. It only explains: the verdict is the checker's.
import type { Answer } from '../../client/types.js';
import type { Duals } from '../../model/answer.js';
import type { TraceStep } from '../../model/trace.js';
import { sum } from '../format.js';
import { type Board, type Cell, keyOf, type Link } from './board.js';

export type SideName = 'rows' | 'cols';

export interface Scene {
  /** Under `conflict` the duals are a ray, and values play no part. */
  kind: 'optimum' | 'conflict' | 'step';
  duals: Duals;
  chosen: Set<string>;
  /** The vertices of the conflict, or of the search. */
  marked: Record<SideName, Set<number>>;
  /** The pairs of the search's forest, or of the path that it found. */
  markedPairs: Set<string>;
}

export interface Look {
  slack: number;
  isChosen: boolean;
  isTight: boolean;
  /** The pair adds to the gap, or is used although it is not allowed. */
  isBroken: boolean;
  isMarked: boolean;
  /** The textbook methods leave the pair out, as its row or column has a locked pair. */
  isAside?: boolean;
}

export const DUALS_OF = { rows: 'rowDuals', cols: 'colDuals' } as const;

/** A slack counts as 0 if it is at most this share of the sizes of its terms. */
const ROUNDING = 1e-12;

const keysOf = (links: Link[]): Set<string> => new Set(links.map(keyOf));

export function sceneOfAnswer(answer: Answer): Scene {
  const isOptimal = answer.status !== 'infeasible';
  const { rows, cols } = isOptimal ? { rows: [], cols: [] } : answer.conflict;
  return {
    kind: isOptimal ? 'optimum' : 'conflict',
    duals: answer.certificate,
    chosen: keysOf(isOptimal ? answer.pairs : []),
    marked: { rows: new Set(rows), cols: new Set(cols) },
    markedPairs: new Set(),
  };
}

export function sceneOfStep({ rowDuals, colDuals, matching, rows, cols, forest, path }: TraceStep): Scene {
  return {
    kind: 'step',
    duals: { rowDuals, colDuals, sizeDual: 0 },
    chosen: keysOf(matching),
    marked: { rows: new Set(rows), cols: new Set(cols) },
    markedPairs: keysOf(path ?? forest),
  };
}

export function lookOf({ sign }: Board, scene: Scene, cell: Cell): Look {
  const { row, col, value, isAllowed, isLocked, hasRoom } = cell;
  const duals = [scene.duals.rowDuals[row], scene.duals.colDuals[col], scene.duals.sizeDual];
  if (scene.kind === 'conflict') {
    const isMarked = isAllowed && scene.marked.rows.has(row) && scene.marked.cols.has(col);
    return { slack: -sum(duals), isChosen: false, isTight: false, isBroken: false, isMarked };
  }
  if (scene.kind === 'step' && cell.isBesideLock)
    return { slack: 0, isChosen: isLocked, isTight: false, isBroken: false, isMarked: false, isAside: true };
  const computed = sign * duals.reduce((left, dual) => left - dual, value);
  const scale = sum([value, ...duals].map(Math.abs));
  const slack = Math.abs(computed) <= ROUNDING * scale ? 0 : computed;
  const isChosen = scene.chosen.has(keyOf(cell));
  const isBroken = isChosen
    ? !isAllowed || (slack > 0 && !isLocked)
    : isLocked || (isAllowed && hasRoom && slack < 0);
  return {
    slack,
    isChosen,
    isTight: isAllowed && slack === 0,
    isBroken: isBroken && scene.kind === 'optimum',
    isMarked: scene.markedPairs.has(keyOf(cell)),
  };
}
