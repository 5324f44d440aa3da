import type { Control } from '../../model/control.js';
import { Heap } from '../exact/heap.js';
import { type Board, FREE } from './board.js';
import type { Recorder } from './recorder.js';

/** How a path search ends. The first three are the paper's. */
export type SearchResult =
  | { kind: 'dual-unbounded' }
  | { kind: 'left-matched' }
  | { kind: 'augmenting-path'; end: number }
  | { kind: 'no-gain' };

/**
 * One path search: an alternating forest of tight edges, grown from all free left vertices. When no tight edge
 * leaves it, its left duals rise and its right duals fall by the least slack. To spare a pass over the forest
 * each time, only the sum of those moves is kept, and the queue holds each slack plus that sum.
 */
export class Forest<N extends number | bigint> {
  readonly lefts: number[] = [];
  readonly rights: number[] = [];
  /** The sum of all moves so far. */
  raised: N;
  private readonly board: Board<N>;
  /** For each right vertex: the forest's left vertex with the least slack to it, and that slack's key. */
  private readonly parents: Int32Array;
  private readonly keys: N[];
  private readonly hasJoined: Uint8Array;
  /** The sum of moves that each member's stored dual already reflects. */
  private readonly leftSince: N[] = [];
  private readonly rightSince: N[] = [];
  private readonly queue = new Heap<N>();

  constructor(board: Board<N>) {
    const rightCount = board.right.duals.length;
    this.board = board;
    this.raised = board.math.zero;
    this.parents = new Int32Array(rightCount).fill(FREE);
    this.keys = board.right.duals.slice();
    this.hasJoined = new Uint8Array(rightCount);
  }

  readonly parentOf = (right: number): number => this.parents[right];

  /** Grows until it ends. A path stops paying once the duals have risen by `headroom`, if that is given. */
  search(headroom: N | undefined, control: Control, recorder?: Recorder): SearchResult {
    const { board, queue } = this;
    for (const root of board.freeLeft()) this.addLeft(root, control);
    if (this.lefts.length === 0) return { kind: 'left-matched' };
    recorder?.search(board, this);
    while (!queue.isEmpty && (headroom === undefined || queue.leastKey < headroom)) {
      const key = queue.leastKey;
      const right = queue.pop() % this.parents.length;
      if (this.hasJoined[right]) continue;
      this.raiseTo(key, recorder);
      const mate = board.right.mates[right];
      this.hasJoined[right] = 1;
      this.rights.push(right);
      this.rightSince.push(this.raised);
      if (mate !== FREE) this.addLeft(mate, control);
      recorder?.grow(board, this, right);
      if (mate === FREE) return { kind: 'augmenting-path', end: right };
    }
    if (headroom === undefined) return { kind: 'dual-unbounded' };
    this.raiseTo(headroom, recorder);
    return { kind: 'no-gain' };
  }

  /** Writes the moves into the board's duals. */
  settleDuals(): void {
    const { math, left, right } = this.board;
    const { raised, leftSince, rightSince } = this;
    this.lefts.forEach((vertex, at) => {
      left.duals[vertex] = math.add(left.duals[vertex], math.subtract(raised, leftSince[at]));
    });
    this.rights.forEach((vertex, at) => {
      right.duals[vertex] = math.subtract(right.duals[vertex], math.subtract(raised, rightSince[at]));
    });
    leftSince.fill(raised);
    rightSince.fill(raised);
  }

  private raiseTo(key: N, recorder?: Recorder): void {
    if (key <= this.raised) return;
    const epsilon = this.board.math.subtract(key, this.raised);
    this.raised = key;
    if (!recorder) return;
    this.settleDuals();
    recorder.adjust(this.board, this, epsilon);
  }

  private addLeft(left: number, control: Control): void {
    const { board, parents, keys, hasJoined } = this;
    const { math, ends, edgeStart } = board;
    if (this.lefts.push(left) % 128 === 1) control.checkpoint();
    this.leftSince.push(this.raised);
    const offset = math.subtract(this.raised, board.left.duals[left]);
    for (let edge = edgeStart[left]; edge < edgeStart[left + 1]; edge++) {
      const right = ends[edge];
      if (hasJoined[right]) continue;
      const key = math.add(board.reach(edge), offset);
      if (parents[right] !== FREE && !(key < keys[right])) continue;
      parents[right] = left;
      keys[right] = key;
      // Among equal slacks, a free vertex comes first, as it ends the search.
      this.queue.push(key, board.right.mates[right] === FREE ? right : right + parents.length);
    }
  }
}
