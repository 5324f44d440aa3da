// The type declarations that the package and the light client ship.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const SOURCE = join(ROOT, 'src');

/** The model's types are inferred from zod's schemas. This spells them out and drops the schemas, so that none needs zod. */
function withoutSchemas(checker) {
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

/** Writes the declarations of `entries`, and those that they lead to. These may import no package but `packages`. */
export function writeDeclarations(entries, folder, packages = []) {
  const { config } = ts.readConfigFile(join(ROOT, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, ROOT);
  const emitting = {
    noEmit: false,
    incremental: false,
    noCheck: true,
    declaration: true,
    emitDeclarationOnly: true,
  };
  const program = ts.createProgram(entries, { ...options, ...emitting, types: [] });
  const transformers = { afterDeclarations: [withoutSchemas(program.getTypeChecker())] };
  const paths = new Set(entries);
  for (const path of paths) {
    const write = (_name, text) => {
      const target = join(folder, relative(SOURCE, path).replace(/\.ts$/, '.d.ts'));
      mkdirSync(dirname(target), { recursive: true });
      writeFileSync(target, text);
      for (const { fileName } of ts.preProcessFile(text).importedFiles) {
        if (packages.includes(fileName)) continue;
        if (!fileName.startsWith('.')) throw new Error(`The types of ${path} need the package ${fileName}.`);
        paths.add(join(dirname(path), fileName.replace(/\.js$/, '.ts')));
      }
    };
    program.emit(program.getSourceFile(path), write, undefined, true, transformers);
  }
}
