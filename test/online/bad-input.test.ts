import { expect, it } from 'vitest';
import { readSimulation } from '../../src/online/simulation/read-simulation.js';
import { prepareSetup } from '../../src/pool/tasks/prepare-session.js';
import { range } from '../support/online-instances.js';
import { startRun } from './support.js';

const ranking = (...offline: unknown[]) => ({ algorithm: 'ranking', offline });
const adwords = (...offline: unknown[]) => ({ algorithm: 'adwords', offline });

it.each([
  [[], 'The body must be a JSON object'],
  [{ ...ranking(), sead: 'x' }, 'unknown field "sead"'],
  [{ offline: [] }, 'algorithm must be one of "ranking"'],
  [{ algorithm: 'ranking' }, 'offline is missing'],
  [{ ...ranking(), seed: 7 }, 'seed must be a string'],
  [{ ...adwords(), overBudget: 'drop' }, 'overBudget must be one of'],
  [{ algorithm: 'greedy', offline: [] }, 'could mean capacities or budgets'],
  [ranking('a'), 'offline[0] must be a JSON object'],
  [ranking({ id: 'a' }, { id: 'a' }), 'offline[1].id repeats "a" of offline[0]'],
  [ranking({ id: '' }), 'offline[0].id may not be empty'],
  [ranking({ id: '\ud800' }), 'offline[0].id is not well-formed'],
  [ranking({ id: 'x'.repeat(1025) }), 'offline[0].id has 1025 characters'],
  [ranking({ id: 'a', capacity: 1.5 }), 'offline[0].capacity must be a whole number'],
  [ranking({ id: 'a', capacity: null }), 'offline[0].capacity must be a whole number'],
  [ranking({ id: 'a', weight: 2 }), 'offline[0].weight would be ignored'],
  [ranking({ id: 'a', budget: 2 }), 'offline[0].budget does not go with capacities'],
  [adwords({ id: 'a' }), 'offline[0].budget is missing'],
  [adwords({ id: 'a', budget: 1e10 }), 'Use a larger unit'],
  [
    {
      algorithm: 'greedy',
      offline: [
        { id: 'a', budget: 1 },
        { id: 'b', capacity: 1 },
      ],
    },
    'offline[1].capacity does not go',
  ],
])('refuses set-up %#, and names the place', (setup, message) => {
  expect(() => prepareSetup(setup, 10)).toThrow(message);
});

const [CAPACITIES, BUDGETS] = [ranking({ id: 'a' }), adwords({ id: 'a', budget: 1 }, { id: 'b', budget: 1 })];

it.each([
  [CAPACITIES, { candidates: ['a'] }, 'id is missing'],
  [CAPACITIES, { id: 1, candidates: ['a'] }, 'id must be a string'],
  [CAPACITIES, { id: 'x' }, 'candidates is missing'],
  [CAPACITIES, { id: 'x', candidates: 'a' }, 'candidates must be a list'],
  [CAPACITIES, { id: 'x', candidates: ['a', 0] }, 'candidates[1] must be a string'],
  [CAPACITIES, { id: 'x', candidates: ['a', 'toString'] }, 'candidates[1] names "toString"'],
  [CAPACITIES, { id: 'x', candidates: ['a'], note: 1 }, 'unknown field "note"'],
  [CAPACITIES, { id: 'x', bids: { a: 1 } }, 'Send candidates'],
  [ranking({ id: '\ufffd' }), { id: 'x', candidates: ['\ud800'] }, 'candidates[0] is not well-formed'],
  [BUDGETS, { id: 'x', candidates: ['a'] }, 'Send bids'],
  [BUDGETS, { id: 'x', bids: [1] }, 'bids must be an object'],
  [BUDGETS, { id: 'x', bids: { a: 1, z: 1 } }, 'bids names "z"'],
  [BUDGETS, { id: 'x', bids: { a: 1, b: -1 } }, 'bids["b"] is -1, but may not be negative'],
  [BUDGETS, { id: 'x', bids: { a: '1' } }, 'bids["a"] must be a number'],
  [BUDGETS, { id: 'x', bids: { a: 0.0000001 } }, 'use a smaller unit'],
  [BUDGETS, '{"id": "x", "bids": {"a": 1e999}}', 'above the largest amount'],
  [BUDGETS, '{"id": "x", "bids": {"a": 1, "b": 1, "a": 0.5}}', 'the key "a" is repeated'],
  [BUDGETS, '{"id": "x", "bids": {"a": 1, "\\u0061": 0.5}}', 'the key "a" is repeated'],
  [CAPACITIES, '{"id": "x", "id": "y", "candidates": ["a"]}', 'the key "id" is repeated'],
])('refuses arrival %#, and leaves the session unchanged', (setup, arrival, message) => {
  const { decide, state } = startRun(setup);
  expect(decide([arrival])).toMatchObject([
    { code: 'invalid_input', message: expect.stringContaining(message) },
  ]);
  expect([state.seq, state.arrivals, state.market.used[0]]).toEqual([0, 0, 0]);
});

it('sees no repeat in a bidder named like a field, or in an id that looks like JSON', () => {
  const { decide } = startRun(adwords({ id: 'id', budget: 1 }));
  const id = '"id": {"id":\\';
  expect(decide([{ bids: { id: 1 }, id }])).toEqual([{ seq: 1, id, match: 'id', gain: 1 }]);
});

const query = (id: unknown) => ({ id: String(id), candidates: ['a'] });

it.each([
  [{ offline: [] }, 'offline is empty'],
  [{ arrivals: [query('x'), query('x')] }, 'arrivals[1].id repeats "x" of arrivals[0]'],
  [{ arrivals: [{ id: 'x', candidates: ['z'] }] }, 'arrivals[0].candidates[0] names "z"'],
  [{ algorithms: ['greedy', 'adwords'] }, 'With capacities, algorithms[1] must be one of'],
  [{ algorithms: ['greedy', 'greedy'] }, 'algorithms[1] repeats'],
  [{ algorithms: [] }, 'algorithms is empty'],
  [{ runs: 0 }, 'runs must be a whole number'],
  [{ order: 'sorted' }, 'order must be one of'],
  [{ runs: 100_000, arrivals: range(20_000).map(query) }, 'Ask for fewer runs'],
])('refuses simulation %#, and names the place', (fields, message) => {
  expect(() => readSimulation({ offline: [{ id: 'a' }], arrivals: [], ...fields }, 10)).toThrow(message);
});
