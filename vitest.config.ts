import { readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

/** Files that replace a module or a global need a process each. The others share theirs, and load the source once. */
const ISOLATED = readdirSync('test', { recursive: true, encoding: 'utf8' })
  .map((name) => `test/${name.replaceAll('\\', '/')}`)
  .filter(
    (path) => path.endsWith('.test.ts') && /\bvi\.(mock|stubGlobal)\(/.test(readFileSync(path, 'utf8')),
  );

/** These build, install or start many processes. Begun last, one would run alone while the other cores idle. */
const LONGEST = [
  'package/',
  'python/',
  'docker/',
  'docs.test',
  'compatibility/',
  'client/light-client',
  'http/docs-page',
  'http/sessions/durability',
  'jobs/routes',
];

class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const rank = ({ moduleId }: TestSpecification): number =>
      LONGEST.some((start) => moduleId.includes(`/test/${start}`)) ? 0 : 1;
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}

const common = {
  setupFiles: ['test/support/seed.ts'],
  // Limits that catch a hang. Speed is measured in bench/, never here.
  testTimeout: 120_000,
  hookTimeout: 180_000,
};

export default defineConfig({
  test: {
    // Vitest would leave a core free, but many tests wait for a timer or another process.
    maxWorkers: availableParallelism() + 1,
    sequence: { sequencer: LongestFirst },
    projects: [
      {
        test: { ...common, name: 'main', include: ['test/**/*.test.ts'], exclude: ISOLATED, isolate: false },
      },
      { test: { ...common, name: 'mocks', include: ISOLATED } },
    ],
  },
});
