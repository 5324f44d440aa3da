import type { Peer } from './peers.js';

const script = 'dense.py';

export const SCIPY: Peer = { name: 'SciPy', environment: 'peers-scipy', script, solver: 'scipy' };
export const LAP: Peer = { name: 'lap', environment: 'peers-scipy', script, solver: 'lap' };
export const POT: Peer = { name: 'POT', environment: 'peers-ortools', script, solver: 'pot' };
/** It solves the values rounded to nine digits, so its total may be a little off. */
export const OR_TOOLS: Peer = {
  name: 'OR-Tools',
  environment: 'peers-ortools',
  script,
  solver: 'ortools',
  tolerance: 1e-5,
};
