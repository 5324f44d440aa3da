// The type of an answer follows the type of its problem. The test of the installed package compiles this file.
import { type Answer, MatchproofClient, type ProblemInput, pair, solve, verify } from '../../src/index.js';

const client = new MatchproofClient();
const plain: ProblemInput = { matrix: [[1]] };
const withQuotas = { ...plain, quotas: [{ cols: 'team', max: 1 }] } satisfies ProblemInput;
const untyped = JSON.parse('{}');

// With neither quotas nor onTimeLimit, what is not optimal is infeasible.
const narrow: Answer[] = [
  solve(plain),
  solve(untyped),
  solve({ ...plain, objective: 'max', alternates: 2 }),
  await client.solve(untyped),
  await (await client.submitJob(plain)).wait(),
  await client.job('id', untyped).wait(),
  ...(await client.solveBatch([plain, { matrix: [[2]] }])).flatMap((one) =>
    one instanceof Error ? [] : [one],
  ),
];
for (const answer of narrow) if (answer.status !== 'optimal') console.log(answer.conflict.message);
export const generic = <Input extends ProblemInput>(input: Input): Answer => solve(input);
export const mapped: Answer[] = [plain].map((input) => solve(input));
export const named: Answer = narrow[0] as ReturnType<typeof solve>;

// @ts-expect-error It may be feasible.
narrow.push(solve(withQuotas));
// @ts-expect-error It may be feasible.
narrow.push(await client.solve({ ...plain, onTimeLimit: 'best' }));
// @ts-expect-error It may be feasible.
narrow.push(await (await client.submitJob(withQuotas)).wait());
// @ts-expect-error A field is misspelt.
solve({ matrix: [[1]], objectiv: 'max' });
for (const one of await client.solveBatch([plain, withQuotas]))
  if (!(one instanceof Error) && one.status === 'feasible') console.log(one.bound);

// @ts-expect-error Its proof may branch.
narrow.push(solve({ ...plain, rowDemand: [2] }));
// @ts-expect-error Its proof may branch.
narrow.push(solve({ ...plain, colLoad: { min: 2, max: 3, orNone: true } }));
console.log((await client.stable({ matrix: [[1]], priority: [1], colObjective: 'max' })).certificate.cutoffs);
const placed = await client.bundle({ data: '', colChoices: '', options: { type: 'stable' } });
if (placed.answer.status === 'stable') console.log(placed.answer.certificate.cutoffs, verify(placed));

const group = { edges: [['a', 'b', 1]] } satisfies ProblemInput;
for (const answer of [pair(group), await client.pair(group), solve({ ...group, type: 'pairing' })])
  if (answer.status === 'optimal')
    console.log(answer.pairs[0].aId, verify({ ...group, type: 'pairing' }, answer));
verify(await client.bundle({ data: 'a,b', options: { layout: 'edges', colMax: 2, type: 'pairing' } }));
