// Bundles the engine, with all that it imports, into the Python package.
import { copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

const FOLDER = 'clients/python/matchproof/_engine';

/** The licence of each package that the bundle holds a part of. */
function licencesOf(inputs) {
  const packages = new Set(
    inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []),
  );
  const notices = [...packages].sort().map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
    return `${name} ${version}\n\n${file ? readFileSync(join(folder, file), 'utf8') : license}`;
  });
  return notices.join('\n\n---\n\n');
}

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
