import type { ProblemLimits } from './limits.js';

const VERTICES = 200;

/** As much as a page can draw, and a text box can hold. */
export const PLAYGROUND_LIMITS: ProblemLimits = {
  bodyBytes: 4 * 2 ** 20,
  cells: VERTICES ** 2,
  edges: VERTICES ** 2,
  vertices: VERTICES,
  batchProblems: 1,
};
