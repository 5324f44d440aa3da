// Reads PrefLib's orders (soc, soi, toc, toi) and categories (cat). A line is "VOTERS: 3,{1,2},4", with ties in braces.
// Files from before 2022 list the alternatives under their count, and have a comma for the colon.
import { quote } from '../../model/errors.js';
import type { FileContent, FileContext } from '../file/context.js';
import { IdFinder } from '../file/likeness.js';
import { Ranking } from '../file/ranking.js';
import { checkVertexCount } from '../resolve/context.js';
import { badParameter, invalid, unsupported } from '../resolve/faults.js';
import { detached, idFault } from '../resolve/ids.js';
import { wordLines } from './lines.js';
import { readText } from './unicode.js';

interface Header {
  /** The names go by the alternative's number. */
  names: Map<number, string>;
  alternatives?: number;
  voters?: number;
}

function readMetadata(text: string, header: Header): void {
  const [, key, value] = /^# ?([A-Z ]+\d*): ?(.*)$/.exec(text) ?? [];
  if (key === 'DATA TYPE' && !/^([st]o[ci]|cat)$/.test(value))
    throw unsupported(
      `The PrefLib file has the type ${quote(value)}, but only soc, soi, toc, toi and cat are read.`,
    );
  if (key === 'NUMBER ALTERNATIVES' && /^\d+$/.test(value)) header.alternatives = Number(value);
  if (key === 'NUMBER VOTERS' && /^\d+$/.test(value)) header.voters = Number(value);
  if (key?.startsWith('ALTERNATIVE NAME ')) header.names.set(Number(key.slice(17)), detached(value));
}

/** Reads a line of the older form's header. Returns false if the line is no part of it. */
function readOldHeader(text: string, header: Header): boolean {
  if (header.voters !== undefined || text.startsWith('#')) return false;
  const [first, ...rest] = text.split(',');
  if (header.alternatives === undefined) header.alternatives = Number(first);
  else if (header.names.size < header.alternatives)
    header.names.set(Number(first), detached(rest.join(',').trim()));
  else header.voters = Number(first);
  return true;
}

/** Names serve as ids where each has its own, and else numbers do. What only a side table lists comes last. */
function columnsOf(
  { names, alternatives = 0 }: Header,
  context: FileContext,
): { ids: string[]; colOf: Map<number, number> } {
  checkVertexCount(Math.max(alternatives, names.size), 'columns', context);
  const numbers =
    names.size >= alternatives ? [...names.keys()] : Array.from({ length: alternatives }, (_, at) => at + 1);
  const usable = new Set([...names.values()].filter((name) => !idFault(name)));
  const ids = new IdFinder(usable.size === numbers.length ? usable : numbers.map(String), false);
  return {
    ids: [...ids.ids, ...ids.lacking(context.listed?.cols)],
    colOf: new Map(numbers.map((number, col) => [number, col])),
  };
}

function readOrder(
  text: string,
  line: number,
  colOf: Map<number, number>,
): { voters: number; choices: [number, number][] } {
  const [, voters, order] = /^(\d+)(?:[:,]([\d,{}]*))?$/.exec(text.replace(/(?<!\d) | (?!\d)/g, '')) ?? [];
  const groups = order?.match(/\{[\d,]*\}|\d+/g) ?? [];
  if (voters === undefined || groups.join(',') !== (order ?? ''))
    throw invalid(`Line ${line} is ${quote(text)}, but must be a count and an order, as in "2: 3,{1,2},4".`);
  const choices = groups.flatMap((group, at) =>
    (group.match(/\d+/g) ?? []).map((number): [number, number] => {
      const col = colOf.get(Number(number));
      if (col !== undefined) return [col, at + 1];
      throw invalid(
        `Line ${line} ranks the alternative ${quote(number)}, which the file's header does not list.`,
      );
    }),
  );
  if (choices.length > colOf.size) throw invalid(`Line ${line} ranks an alternative twice.`);
  return { voters: Number(voters), choices };
}

export function readPreflib(bytes: Buffer, context: FileContext): FileContent {
  const { layout = 'choices', encoding } = context.parameters;
  if (layout !== 'choices') throw badParameter('layout', 'A PrefLib file holds choices. Leave this out.');
  const header: Header = { names: new Map() };
  const ranking = new Ranking(context);
  let isOld: boolean | undefined;
  let columns: ReturnType<typeof columnsOf> | undefined;
  const lines = wordLines(readText(bytes, context, encoding), { ...context, parameters: {} });
  for (const { number, words } of lines) {
    const text = words.join(' ');
    isOld ??= /^\d+$/.test(text);
    checkVertexCount(header.names.size, 'or more columns', context);
    if (isOld && readOldHeader(text, header)) continue;
    if (text.startsWith('#')) {
      readMetadata(text, header);
      continue;
    }
    columns ??= columnsOf(header, context);
    const { voters, choices } = readOrder(text, number, columns.colOf);
    checkVertexCount(ranking.rowCount + voters, 'or more rows', context);
    for (let voter = 0; voter < voters; voter++) ranking.addRow(choices);
  }
  if (!columns) throw invalid('The PrefLib file has no orders. Was it cut off?');
  if (ranking.rowCount !== (header.voters ?? ranking.rowCount))
    throw invalid(
      `The file has ${ranking.rowCount} voters, but its header announces ${header.voters}. Was it cut off?`,
    );
  return ranking.content(undefined, columns.ids, {});
}
