import { setTimeout as sleep } from 'node:timers/promises';
import { makeMatrix } from '../support/families.js';
import { seededRandom } from '../support/random.js';
import { MEGABYTE, NPY_TYPE, npyOf, post, residentBytes, withService } from '../support/service.js';
import { atMost, type Cell, type Suite, type Target } from '../support/suite.js';

const IDLE_MS = 5000;
const GIGABYTE = 1e9;

interface Case {
  label: string;
  type: string;
  body(): Uint8Array;
  /** What the peak is compared with, and how many times that it may be. */
  yardstick: { name: string; bytes: number; most: number };
}

function denseCase(family: 'uniform' | 'lowrank', size: number): Case {
  return {
    label: `${family}, n = ${size} as npy`,
    type: NPY_TYPE,
    body: () => npyOf(makeMatrix(family, size), [size, size]),
    yardstick: { name: 'the matrix', bytes: 8 * size * size, most: 2.2 },
  };
}

function jsonCase(label: string, problem: () => object): Case {
  const body = (): Buffer => Buffer.from(JSON.stringify(problem()));
  return { label, type: 'application/json', body, yardstick: { name: '1 GB', bytes: GIGABYTE, most: 1 } };
}

/** Ten edges a row, one in each tenth of the columns, and among them the diagonal. */
function sparseProblem(size: number): object {
  const { uniform } = seededRandom(1);
  const edges = Array.from({ length: 10 * size }, (_, index) => {
    const [row, tenth] = [Math.floor(index / 10), index % 10];
    const offset = tenth === 0 ? 0 : Math.floor(((tenth + uniform()) * size) / 10);
    return [row, (row + offset) % size, uniform()];
  });
  return { edges };
}

function pointsProblem(size: number): object {
  const { uniform } = seededRandom(1);
  const side = (): number[][] => Array.from({ length: size }, () => [uniform(), uniform()]);
  const limit = Math.sqrt(20 / (Math.PI * size));
  return { points: { rows: side(), cols: side(), metric: 'euclidean' }, limit, size: 'maximum' };
}

function measure({ body, type }: Case): Promise<(number | null)[]> {
  return withService({}, async (server) => {
    const before = residentBytes(server, 'now');
    const response = await post(`${server.url}/v1/assignment`, body(), type);
    if (response.status !== 200) throw new Error(response.body.toString());
    await sleep(IDLE_MS);
    return [before, residentBytes(server, 'peak'), residentBytes(server, 'now')];
  });
}

export const run: Suite = async ({ quick, wants }) => {
  const [dense, sparse, points] = quick ? [1000, 10_000, 5000] : [10_000, 100_000, 50_000];
  const cases = [
    denseCase('uniform', dense),
    denseCase('lowrank', dense),
    jsonCase(`${sparse} rows of 10 edges`, () => sparseProblem(sparse)),
    jsonCase(`${points} × ${points} points, 20 a row`, () => pointsProblem(points)),
  ];
  const rows: Cell[][] = [];
  const targets: Target[] = [];
  for (const each of cases.filter(({ label }) => wants(label))) {
    const figures = await measure(each);
    const [before, peak, idle] = figures;
    const { name, bytes, most } = each.yardstick;
    rows.push([each.label, ...figures.map((figure) => figure && figure / MEGABYTE)]);
    targets.push(
      atMost(`Peak memory of the service, ${each.label}, against ${name}`, peak && peak / bytes, most),
    );
    if (each.type === NPY_TYPE) {
      targets.push(
        atMost(`Memory when idle again, ${each.label}, against before`, before && idle && idle / before, 1.5),
      );
    }
  }
  const note = `Resident MB of the whole process: when started, at its peak, and ${IDLE_MS / 1000} s after one request.`;
  return {
    tables: [{ title: 'Memory', note, columns: ['problem', 'before', 'peak', 'idle'], rows }],
    targets,
  };
};
