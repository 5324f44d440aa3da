// The network engine's kernel. ../network.ts describes these exports.
export { bid, releaseOvershot, touched } from './bids';
export { layOutPaths, lengthCount, makeValid, reachedAt, search, searchCount, takeFreePairs } from './paths';
export { dropMatched, queueWaiting } from './side';
