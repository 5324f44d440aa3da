// The exported types. A release's are written out in full, and the compiler compares today's with them.
import { join } from 'node:path';
import ts from 'typescript';

const ENTRIES = { index: 'index', client: 'client/index', verify: 'standalone-verify' };
/** A program writes these, so they may only widen. It reads the others, which may only gain fields. */
const INPUT =
  /^(\w+Input|Files|Arrival|OfflineChange|SessionSetup|SimulationRequest|OnlineAlgorithm|ErrorCode|\w+Options)$/;
/** Lists that grow with the service, which a program must treat as open. */
const OPEN_FIELDS = { code: 'string', status: 'number' };

function compile(files: string[], virtual: Record<string, string> = {}) {
  const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
  const { options } = ts.convertCompilerOptionsFromJson(
    { ...config.compilerOptions, incremental: false },
    '.',
  );
  const host = ts.createCompilerHost(options);
  host.readFile = (path) => virtual[path] ?? ts.sys.readFile(path);
  host.fileExists = (path) => path in virtual || ts.sys.fileExists(path);
  host.jsDocParsingMode = ts.JSDocParsingMode.ParseNone;
  return ts.createProgram(files, options, host);
}

/** The exports of the checkout at `root`, as declarations that refer to nothing outside of JavaScript's own types. */
export function declarationsOf(root: string): { text: string; names: Record<string, string[]> } {
  const files = Object.values(ENTRIES).map((path) => join(root, 'src', `${path}.ts`));
  const program = compile(files);
  const checker = program.getTypeChecker();
  const exported = files.map((file) =>
    checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file))),
  );
  const symbols = exported[0].map((symbol) =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol,
  );
  const isType = (symbol: ts.Symbol) => symbol.flags & ts.SymbolFlags.Type;
  const nameOf = new Map(
    symbols
      .filter((symbol) => isType(symbol) && !isGeneric(symbol))
      .map((symbol) => [checker.getDeclaredTypeOfSymbol(symbol), symbol.name]),
  );

  const printSignature = (signature: ts.Signature) => {
    const parameters = signature.parameters.map((parameter, at) => {
      const mark = checker.isOptionalParameter(parameter.valueDeclaration as ts.ParameterDeclaration)
        ? '?'
        : '';
      return `p${at}${mark}: ${print(checker.getTypeOfSymbol(parameter))}`;
    });
    // What `read` gives is a problem, whose forms may widen.
    const isRead = signature.declaration?.name?.getText() === 'read';
    return `(${parameters.join(', ')}) => ${isRead ? 'Promise<object>' : print(signature.getReturnType())}`;
  };
  const printField = (field: ts.Symbol, isError: boolean) => {
    const type =
      (isError && OPEN_FIELDS[field.name]) ||
      (field.name === 'problem' && 'object') ||
      print(checker.getTypeOfSymbol(field));
    const isOptional = field.flags & ts.SymbolFlags.Optional;
    return isOptional ? `${field.name}?: ${type.replace('undefined | ', '')}` : `${field.name}: ${type}`;
  };
  function print(type: ts.Type, expand = false): string {
    if (!expand && nameOf.has(type)) return nameOf.get(type);
    if (type.isTypeParameter()) return print(type.getDefault() ?? type.getConstraint());
    if (type.flags & ts.TypeFlags.Conditional) return 'unknown';
    if (type.isUnion())
      return `(${type.types.map((member) => print(member)).join(' | ')})`.replace('false | true', 'boolean');
    if (!(type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection))) return checker.typeToString(type);
    const inner = () =>
      checker
        .getTypeArguments(type as ts.TypeReference)
        .map((argument) => print(argument))
        .join(', ');
    if (checker.isTupleType(type)) return `${type.target.readonly ? 'readonly ' : ''}[${inner()}]`;
    const source = type.symbol?.declarations?.[0]?.getSourceFile();
    if (type.symbol?.flags & ts.SymbolFlags.Interface && program.isSourceFileDefaultLibrary(source))
      return type.symbol.name + (type.typeArguments?.length ? `<${inner()}>` : '');
    const signatures = type.getCallSignatures();
    const signature = signatures.find(({ typeParameters }) => !typeParameters) ?? signatures[0];
    if (signature) return `(${printSignature(signature)})`;
    const fields = type.getProperties().filter(({ name }) => !name.startsWith('#'));
    const isError = ['code', 'status'].every((wanted) => fields.some(({ name }) => name === wanted));
    const index = type.getStringIndexType();
    return `{ ${[...fields.map((field) => printField(field, isError)), ...(index ? [`[key: string]: ${print(index)}`] : [])].join('; ')} }`;
  }

  const lines = symbols.flatMap((symbol) => {
    const type = checker.getTypeOfSymbol(symbol);
    const isValue = symbol.flags & ts.SymbolFlags.Value;
    const value = () =>
      isType(symbol) ? `new ${printSignature(type.getConstructSignatures()[0])}` : print(type);
    return [
      ...(isType(symbol) && !isGeneric(symbol)
        ? [`export type ${symbol.name} = ${print(checker.getDeclaredTypeOfSymbol(symbol), true)};`]
        : []),
      ...(isValue && exported[0].some((e) => e.name === symbol.name && !isTypeOnly(e))
        ? [`export declare const ${symbol.name}: ${value()};`]
        : []),
    ];
  });
  const names = Object.keys(ENTRIES).map((entry, at) => [entry, exported[at].map(({ name }) => name)]);
  return { text: `${lines.join('\n')}\n`, names: Object.fromEntries(names) };
}

/** A record cannot spell one out, so it holds only what its uses come to. */
const isGeneric = (symbol: ts.Symbol) => symbol.declarations.some((node) => node.typeParameters);

const isTypeOnly = (symbol: ts.Symbol) => symbol.declarations.some(ts.isTypeOnlyExportDeclaration);

/** Assignability alone would miss an optional field that is gone. */
const FIELDS = `type Fields<T, Depth extends 0[] = []> = Depth['length'] extends 5 ? never
  : T extends ArrayBufferView | Function | AbortSignal ? never
  : T extends readonly (infer Item)[] ? Fields<Item, [...Depth, 0]>
  : T extends object ? { [K in keyof T & string]-?: K | \`\${K}.\${Fields<T[K], [...Depth, 0]>}\` }[keyof T & string] : never;`;

/** What the compiler finds against a program that was written for the declarations in `text`. */
export function lossesOfTypes(text: string, names: Record<string, string[]>): string[] {
  const fits = (from: string, to: string) => `(value: ${from}): ${to} => value;`;
  const checks = Object.entries(names).flatMap(([entry, exported]) => [
    `import type * as ${entry} from './src/${ENTRIES[entry]}.js';`,
    ...exported.flatMap((name) => {
      const [was, is] = [`released.${name}`, `${entry}.${name}`];
      const ofType = [
        INPUT.test(name) ? fits(was, is) : fits(is, was),
        fits(`Exclude<Fields<${was}>, Fields<${is}>>`, 'never'),
      ];
      return [
        ...(text.includes(`export type ${name} `) ? ofType : []),
        ...(text.includes(`const ${name}:`) ? [fits(`typeof ${is}`, `typeof ${was}`)] : []),
      ];
    }),
  ]);
  const [released, user] = ['released.ts', 'user.ts'].map((name) =>
    ts.sys.resolvePath(name).replaceAll('\\', '/'),
  );
  const lines = ["import type * as released from './released.js';", FIELDS, ...checks].join('\n');
  const program = compile([user], { [released]: text, [user]: lines });
  return [released, user]
    .flatMap((file) => [
      ...program.getSyntacticDiagnostics(program.getSourceFile(file)),
      ...program.getSemanticDiagnostics(program.getSourceFile(file)),
    ])
    .map(({ file, start, messageText }) => {
      const line = file.text.split('\n')[file.getLineAndCharacterOfPosition(start).line];
      const reasons = ts.flattenDiagnosticMessageText(messageText, '\n').split(/\n\s*/);
      return [line, ...reasons.slice(-2)].map((part) => part.slice(0, 200)).join('\n');
    });
}
