// Builds the client and the checker alone, from the project's src/, into dist/. With --types it also writes their types.
import { copyFileSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const DIST = fileURLToPath(new URL('dist', import.meta.url));
const SOURCE = join(ROOT, 'src');
const ENTRIES = { index: join(SOURCE, 'client/index.ts'), verify: join(SOURCE, 'standalone-verify.ts') };

/** The model's types are inferred from zod's schemas. This spells them out and drops the schemas, so that none needs zod. */
function withoutSchemas(ts, checker) {
  const { NoTruncation, InTypeAlias, MultilineObjectLiterals } = ts.NodeBuilderFlags;
  const isZod = (node) => ts.isImportDeclaration(node) && node.moduleSpecifier.text === 'zod';
  const isRelative = (node) => node.moduleSpecifier?.text.startsWith('.');
  function spelt(node) {
    const alias = ts.getOriginalNode(node);
    const isExported = ts.getCombinedModifierFlags(alias) & ts.ModifierFlags.Export;
    if (!ts.isTypeAliasDeclaration(node) || !isExported || node.typeParameters) return [];
    if (!alias.type.getText().includes('typeof')) return node;
    const flags = NoTruncation | InTypeAlias | MultilineObjectLiterals;
    const type = checker.typeToTypeNode(checker.getTypeAtLocation(alias), undefined, flags);
    return ts.factory.updateTypeAliasDeclaration(node, node.modifiers, node.name, undefined, type);
  }
  return () => (file) => {
    if (!ts.getOriginalNode(file).statements.some(isZod)) return file;
    const kept = (node) => isRelative(node) || ts.isInterfaceDeclaration(node);
    return ts.factory.updateSourceFile(
      file,
      file.statements.flatMap((node) => (kept(node) ? node : spelt(node))),
    );
  };
}

/** Writes the declarations that those of the entries lead to. */
async function writeTypes() {
  const { default: ts } = await import('typescript');
  const { config } = ts.readConfigFile(join(ROOT, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, ROOT);
  const emitting = {
    noEmit: false,
    incremental: false,
    noCheck: true,
    declaration: true,
    emitDeclarationOnly: true,
  };
  const program = ts.createProgram(Object.values(ENTRIES), { ...options, ...emitting, types: [] });
  const transformers = { afterDeclarations: [withoutSchemas(ts, program.getTypeChecker())] };
  const paths = new Set(Object.values(ENTRIES));
  for (const path of paths) {
    const write = (_name, text) => {
      const target = join(DIST, 'types', relative(SOURCE, path).replace(/\.ts$/, '.d.ts'));
      mkdirSync(dirname(target), { recursive: true });
      writeFileSync(target, text);
      for (const { fileName } of ts.preProcessFile(text).importedFiles) {
        if (!fileName.startsWith('.')) throw new Error(`The types of ${path} need the package ${fileName}.`);
        paths.add(join(dirname(path), fileName.replace(/\.js$/, '.ts')));
      }
    };
    program.emit(program.getSourceFile(path), write, undefined, true, transformers);
  }
}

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
if (process.argv.includes('--types')) await writeTypes();
