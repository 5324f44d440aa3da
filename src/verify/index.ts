export { checkAnswer } from './answer/check-answer.js';
export { valueFinder } from './pairs/value-finder.js';
