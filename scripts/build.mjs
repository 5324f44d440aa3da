// Builds dist/. With --types it also writes the declarations that the package ships.
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, readdirSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { buildKernels } from './build-kernels.mjs';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const sources = () => readdirSync('src', { recursive: true }).map((path) => join('src', path));
const runsInNode = (path) => /(?<!\.d)\.ts$/.test(path) && !/[\\/](assembly|playground)[\\/]/.test(path);

// What was compiled from a kernel that has since moved would be shipped.
for (const path of sources().filter((path) => path.endsWith('.generated.ts'))) {
  const entry = join(dirname(path), 'assembly', basename(path).replace('.generated.', '.entry.'));
  if (!existsSync(entry)) rmSync(path);
}
await buildKernels(sources());
rmSync('dist', { recursive: true, force: true });
await build({
  entryPoints: sources().filter(runsInNode),
  outbase: 'src',
  outdir: 'dist',
  platform: 'node',
  format: 'esm',
  target: 'node20',
});
chmodSync('dist/cli/main.js', 0o755);
await import('./build-playground.mjs');
// The container's build has no clients.
if (existsSync('clients/python')) await import('./build-engine.mjs');

if (process.argv.includes('--types')) {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '-p', 'tsconfig.types.json'], { stdio: 'inherit' });
}
