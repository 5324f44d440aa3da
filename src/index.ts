export * from './client/index.js';
export { bundle, pair, read, solve, stable, workbook } from './in-process.js';
export type { SolveOptions } from './model/control.js';
export { verify, verifyRun } from './standalone-verify.js';
