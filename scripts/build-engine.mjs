// Bundles the engine, with all that it imports, into the Python package.
import { copyFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { licencesOf } from './licences.mjs';

const FOLDER = 'clients/python/matchproof/_engine';

rmSync(FOLDER, { recursive: true, force: true });
// The layout is that of dist/, with every file two folders deep, so that the engine finds its thread as it does there.
const { metafile } = await build({
  entryPoints: ['src/engine/pipe.ts', 'src/highs/thread.ts'],
  outbase: 'src',
  outdir: join(FOLDER, 'dist'),
  chunkNames: 'highs/[name]-[hash]',
  bundle: true,
  splitting: true,
  platform: 'node',
  format: 'esm',
  target: 'node20',
  metafile: true,
  // The CommonJS packages among them call `require`.
  banner: {
    js: "import { createRequire as requireAt } from 'node:module';\nconst require = requireAt(import.meta.url);",
  },
});
copyFileSync('node_modules/highs/build/highs.wasm', join(FOLDER, 'dist/highs/highs.wasm'));
writeFileSync(join(FOLDER, 'package.json'), '{"type": "module"}\n');
writeFileSync(join(FOLDER, 'pipe.mjs'), "import './dist/engine/pipe.js';\n");
writeFileSync(join(FOLDER, 'LICENSES.txt'), licencesOf(Object.keys(metafile.inputs)));
