export { checkAnswer } from './answer/check-answer.js';
export { valueFinder } from './pairs/value-finder.js';
export { checkBound } from './run/check-bound.js';
export { checkRun } from './run/check-run.js';
