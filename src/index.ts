export * from './client/index.js';
export { type SolveOptions, solve } from './in-process.js';
export { verify, verifyRun } from './standalone-verify.js';
