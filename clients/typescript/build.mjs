// Builds the client and the checker alone, from the project's src/, into dist/. With --types it also writes their types.
import { copyFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const DIST = fileURLToPath(new URL('dist', import.meta.url));
const SOURCE = join(ROOT, 'src');
const ENTRIES = { index: join(SOURCE, 'client/index.ts'), verify: join(SOURCE, 'standalone-verify.ts') };

rmSync(DIST, { recursive: true, force: true });
const { metafile } = await build({
  entryPoints: ENTRIES,
  outdir: DIST,
  bundle: true,
  splitting: true,
  format: 'esm',
  target: 'es2023',
  metafile: true,
});
const borrowed = Object.keys(metafile.inputs).find((path) => path.includes('node_modules'));
if (borrowed) throw new Error(`The client may use no package, but imports ${borrowed}.`);
copyFileSync(join(ROOT, 'LICENSE'), join(DIST, 'LICENSE'));
if (process.argv.includes('--types')) {
  const { writeDeclarations } = await import('../../scripts/declarations.mjs');
  writeDeclarations(Object.values(ENTRIES), join(DIST, 'types'));
}
