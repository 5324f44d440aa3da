import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';

/** The first of `names` on PATH or in `extraFolders`. */
export function findProgram(names: string[], extraFolders: string[] = []): string | undefined {
  const folders = [...(process.env.PATH ?? '').split(delimiter), ...extraFolders];
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

/** Whether tests that need `what` can run. A skip is announced, and is a failure under .ci/run. */
export function available(what: string, found: unknown): boolean {
  if (found) return true;
  if (process.env.REQUIRE_TOOLS)
    throw new Error(`${what} is not installed, and REQUIRE_TOOLS allows no skip.`);
  console.warn(`Skipping the tests that need ${what}: it is not installed. See CONTRIBUTING.md.`);
  return false;
}

const cache = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'matchproof');

/** The Python of scripts/install-python.sh, with NumPy, SciPy, pandas, lap, httpx and pytest. */
export const scientificPython = [join(cache, 'python/bin/python')].find(existsSync);
