// Builds dist/. With --types it also writes the declarations that the package ships.
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { buildKernels } from './build-kernels.mjs';
import { licencesOf } from './licences.mjs';

const EXPORTS = ['index', 'core', 'client/index', 'standalone-verify'];
/** A process or a thread runs each of these. */
const PROGRAMS = ['cli/main', 'engine/pipe', 'highs/thread', 'pool/worker', 'store/sqlite/thread'];

/** Scripts and tests import these from dist/, where any other module has no file of its own. */
const INTERNALS = [
  'formats/index',
  'formats/json/writer',
  'formats/upload/heap-watch',
  'model/control',
  'model/errors',
  'model/fields',
  'model/limits',
  'model/request',
  'online/simulation/read-simulation',
  'online/simulation/simulate',
  'pool/memory',
  'seeds',
  'sessions/sessions',
  'settings/index',
];

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const sources = () => readdirSync('src', { recursive: true }).map((path) => join('src', path));
const sourceOf = (name) => resolve(`src/${name}.ts`);
const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

// What was compiled from a kernel that has since moved would be shipped.
for (const path of sources().filter((path) => path.endsWith('.generated.ts'))) {
  const entry = join(dirname(path), 'assembly', basename(path).replace('.generated.', '.entry.'));
  if (!existsSync(entry)) rmSync(path);
}
await buildKernels(sources());
rmSync('dist', { recursive: true, force: true });
// Node starts much sooner from a few large files than from hundreds of small ones.
const { metafile } = await build({
  entryPoints: [...EXPORTS, ...PROGRAMS, ...INTERNALS].map(sourceOf),
  // Every command and worker loads zod. It is no dependency, so that it is bundled and trimmed to what we use.
  external: Object.keys(dependencies),
  outbase: 'src',
  outdir: 'dist',
  // src/highs/index.ts finds its thread from two folders deep.
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  metafile: true,
  platform: 'node',
  format: 'esm',
  target: 'node20',
});
writeFileSync('dist/LICENSES.txt', licencesOf(Object.keys(metafile.inputs)));
chmodSync('dist/cli/main.js', 0o755);
await import('./build-playground.mjs');
// The container's build has no clients.
if (existsSync('clients/python')) await import('./build-engine.mjs');

if (process.argv.includes('--types')) {
  const { writeDeclarations } = await import('./declarations.mjs');
  writeDeclarations(EXPORTS.map(sourceOf), 'dist', ['highs']);
}
