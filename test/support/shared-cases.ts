import { existsSync, readFileSync } from 'node:fs';

const folder = new URL('../../../shared/cases/', import.meta.url);

/** Other people's data sets stay outside the project; tests that need them skip where they are absent. */
export const hasSharedCases = existsSync(folder);

if (!hasSharedCases) console.warn('Skipping the tests on public data sets: ../shared/cases is absent.');

export function readSharedCase(name: string): Buffer {
  return readFileSync(new URL(name, folder));
}
