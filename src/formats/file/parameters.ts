// Each format and each layout has a use for only some parameters, and refuses the others.

import { fileParameters } from '../../model/file-parameters.js';
import type { FileParameters } from '../../model/request.js';
import { badParameter } from '../resolve/faults.js';
import type { FileContext } from './context.js';

export type Layout = NonNullable<FileParameters['layout']>;
export type Format = NonNullable<FileParameters['format']>;

export const words = (list: string): string[] => list.split(' ');

const USED_BY_LAYOUT: Record<Layout, string[]> = {
  matrix: words('id totals blank nan decimal values repeats rowMaxFrom colMaxFrom'),
  edges: words('columns ids totals blank nan decimal values unlisted'),
  choices: words('id ids choices veto scores unlisted repeats'),
};
const OF_LAYOUTS = Object.values(USED_BY_LAYOUT).flat();
const OF_TABLES = [...words('layout header index skipRows range transpose ignore ignoreRows'), ...OF_LAYOUTS];

const USED_BY_FORMAT: Record<Format, string[]> = {
  json: words('key nan'),
  csv: [...OF_TABLES, 'delimiter', 'encoding'],
  xlsx: [...OF_TABLES, 'sheet', 'hidden'],
  ods: [...OF_TABLES, 'sheet', 'hidden'],
  npy: words('nan'),
  npz: words('nan key values unlisted'),
  preflib: words('encoding scores unlisted layout'),
  mtx: words('encoding nan unlisted'),
  dimacs: words('encoding nan unlisted'),
  orlib: words('encoding nan unlisted layout key'),
  tsplib: words('encoding'),
};

/** These hold for the side tables too. */
const OF_SIDE_TABLES = ['ids', 'decimal', 'encoding'];

/** These apply once the file is read, whatever it is. */
const OF_ANY = words('weights missing mutual together');

const LAYOUT_NAMES = { matrix: 'a matrix', edges: 'a list of pairs', choices: 'ranked choices' };

function idleParameter(usable: string[], parameters: FileParameters): string | undefined {
  const given = Object.entries(parameters).filter(
    ([name, value]) => value !== undefined && Object.hasOwn(fileParameters, name) && !OF_ANY.includes(name),
  );
  return given.find(([name]) => !usable.includes(name))?.[0];
}

const noEffect = (parameter: string, kind: string): Error =>
  badParameter(parameter, `The file is read as ${kind}, on which this has no effect. Leave it out.`);

/** A parameter that would do nothing is refused, as its sender expects it to do something. */
export function checkParameters(kind: string, usable: string[], parameters: FileParameters): void {
  const parameter = idleParameter(usable, parameters);
  if (parameter !== undefined) throw noEffect(parameter, kind);
}

function usedByLayout(layout: Layout, { listed, parameters }: FileContext): string[] {
  const others = Object.keys(parameters).filter((name) => !OF_LAYOUTS.includes(name));
  const usable = [...others, ...USED_BY_LAYOUT[layout], ...(listed ? OF_SIDE_TABLES : [])];
  return usable.filter(
    (name) => !(name === 'repeats' && parameters.repeats === 'load' && layout !== 'matrix'),
  );
}

export function checkLayout(layout: Layout, context: FileContext): void {
  const { parameters, listed, pairing } = context;
  checkParameters(LAYOUT_NAMES[layout], usedByLayout(layout, context), parameters);
  if (parameters.aliases && layout === 'matrix' && !listed && !pairing) throw noEffect('aliases', 'a matrix');
}

/**
 * Returns the layouts that have a use for every parameter. If none has, all are returned, and the table's own
 * layout later refuses the useless one.
 */
export function layoutsFor(context: FileContext): Layout[] {
  const { parameters } = context;
  if (parameters.layout) return [parameters.layout];
  const all = Object.keys(USED_BY_LAYOUT) as Layout[];
  const fitting = all.filter((layout) => !idleParameter(usedByLayout(layout, context), parameters));
  return fitting.length > 0 ? fitting : all;
}

export function checkFormat(format: Format, parameters: FileParameters, hasSideTables: boolean): void {
  const usable = USED_BY_FORMAT[format].filter(
    (name) => format !== 'json' || name === 'key' || parameters.key !== undefined,
  );
  checkParameters(format, ['format', ...usable, ...(hasSideTables ? OF_SIDE_TABLES : [])], parameters);
}
