import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { available, scientificPython } from '../support/tools.js';

it.runIf(available('Python with NumPy', scientificPython))(
  "passes the tests of the benchmark's races",
  async () => {
    const args = ['-B', '-m', 'pytest', '-q', '-p', 'no:cacheprovider', 'bench'];
    const { stdout } = await promisify(execFile)(scientificPython, args).catch((error) =>
      expect.fail(error.stdout),
    );
    expect(stdout).toMatch(/^\d+ passed in/m);
  },
);
