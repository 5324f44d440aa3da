import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, it, onTestFinished } from 'vitest';
import { useServer } from '../http/support.js';
import { cleanEnvironment, WITH_FAULTS } from '../support/server.js';
import { available, scientificPython } from '../support/tools.js';

const KEY = 'a-secret-for-the-python-tests';

describe.runIf(available('Python with NumPy', scientificPython))('the Python package', () => {
  const server = useServer({ ...WITH_FAULTS, MATCHPROOF_API_KEYS: `python:${KEY}` });

  async function python(cwd: string, args: string[], more: Record<string, string> = {}) {
    const env = { ...cleanEnvironment(), MATCHPROOF_URL: server.url, MATCHPROOF_API_KEY: KEY, ...more };
    const { stdout } = await promisify(execFile)(scientificPython as string, ['-B', ...args], {
      cwd,
      env,
    }).catch((error) => expect.fail(error.stdout + error.stderr));
    return stdout;
  }

  it('passes its own tests against a running service', { timeout: 400_000 }, async () => {
    const output = await python('clients/python', [
      '-m',
      'pytest',
      '-q',
      '--tb=short',
      '-p',
      'no:cacheprovider',
    ]);
    expect(output).toMatch(/^\d+ passed in/m);
  });

  it('is installed by pip, with its types, and then solves without loading SciPy or pandas', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'matchproof-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    cpSync('clients/python', join(folder, 'source'), { recursive: true, verbatimSymlinks: true });
    const offline = ['--no-index', '--no-deps', '--no-build-isolation', '--no-cache-dir'];
    await python(folder, ['-m', 'pip', 'install', ...offline, '--target', 'installed', './source']);
    expect(existsSync(join(folder, 'installed/matchproof/py.typed'))).toBe(true);

    const script =
      'import sys, matchproof; print(matchproof.solve([[3, 1]]).total, {"scipy", "pandas"} & set(sys.modules))';
    expect(await python(folder, ['-c', script], { PYTHONPATH: 'installed' })).toBe('1.0 set()\n');
  });
});
