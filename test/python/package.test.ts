import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, it, onTestFinished } from 'vitest';
import { AXES } from '../../src/formats/sides/axes.js';
import { VERSION } from '../../src/model/version.js';
import { useServer } from '../http/support.js';
import { cleanEnvironment, WITH_FAULTS } from '../support/server.js';
import { available, scientificPython } from '../support/tools.js';

const KEY = 'a-secret-for-the-python-tests';
const python = String(scientificPython);

// The bundle loads the readers of files, the workbook's writer and HiGHS only when they are needed.
const EVERY_PART_OF_THE_ENGINE = `
import matchproof
costs = b"who,x,y\\nann,1,5\\nbo,5,3\\n"
book = matchproof.workbook(costs)
ods = ${JSON.stringify(resolve('test/fixtures/questions/ods-workbook.ods'))}
groups = {"a": ["g", "g", None], "b": [None, "g", "g"], "c": ["g", None, "g"]}
quotas = [{"cols": name, "max": 1} for name in groups]
print(
    matchproof.solve([[3, 1]]).total,
    matchproof.solve(costs).total,
    matchproof.solve([[3, 3, 3]], row_max=2, size="any", objective="max", col_attributes=groups, quotas=quotas).total,
    matchproof.solve(book, sheet="Pairs", layout="edges").total,
    len(matchproof.read(ods)["rows"]) > 0,
)
`;

describe.runIf(available('Python with NumPy', scientificPython))('the Python package', () => {
  const server = useServer({ ...WITH_FAULTS, MATCHPROOF_API_KEYS: `python:${KEY}` });

  async function run(cwd: string, program: string, args: string[], more: Record<string, string> = {}) {
    // OpenBLAS would keep a thread spinning on each core, which the other tests need.
    const env = { ...cleanEnvironment(), OPENBLAS_NUM_THREADS: '1', ...more };
    const { stdout } = await promisify(execFile)(program, args, { cwd, env }).catch((error) =>
      expect.fail(error.stdout + error.stderr),
    );
    return stdout;
  }

  it('passes its own tests, on its engine and against a service', { timeout: 400_000 }, async () => {
    const pytest = ['-m', 'pytest', '-q', '--tb=short', '-p', 'no:cacheprovider'];
    const service = { TEST_SERVICE_URL: server.url, MATCHPROOF_API_KEY: KEY };
    expect(await run('clients/python', python, pytest, service)).toMatch(/^\d+ passed(, \d+ skipped)? in/m);
  });

  it('knows coordinates by the same names as the reader of files', async () => {
    const script = 'import json; from matchproof._arguments.points import AXES; print(json.dumps(AXES))';
    const words = Object.entries(AXES).map(([axis, names]) => [axis, names.join(' ')]);
    expect(Object.entries(JSON.parse(await run('clients/python', python, ['-c', script])))).toEqual(words);
  });

  it('solves from its wheel in a fresh environment, with NumPy alone', { timeout: 120_000 }, async () => {
    const folder = mkdtempSync(join(tmpdir(), 'matchproof-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const [source, fresh] = [join(folder, 'source'), join(folder, 'fresh/bin/python')];
    cpSync('clients/python', source, { recursive: true, filter: (path) => !/cache|tests/.test(path) });
    const offline = ['--no-index', '--no-deps', '--no-cache-dir'];
    await run(folder, python, ['-m', 'pip', 'wheel', ...offline, '--no-build-isolation', source]);
    rmSync(source, { recursive: true });
    await run(folder, python, ['-m', 'venv', '--without-pip', 'fresh']);
    const wheel = `matchproof-${VERSION}-py3-none-any.whl`;
    await run(folder, python, ['-m', 'pip', '--python', fresh, 'install', '--no-compile', ...offline, wheel]);

    // There is no network, so NumPy is borrowed from the tests' own Python.
    const printed = async (program: string, script: string) =>
      (await run(folder, program, ['-c', script])).trim();
    const packages = await printed(fresh, 'import site; print(site.getsitepackages()[0])');
    const numpy = await printed(python, 'import numpy; print(numpy.__path__[0])');
    symlinkSync(numpy, join(packages, 'numpy'));

    expect(existsSync(join(packages, 'matchproof/py.typed'))).toBe(true);
    expect(await printed(fresh, EVERY_PART_OF_THE_ENGINE)).toBe('1.0 4.0 3.0 4.0 True');
  });
});
