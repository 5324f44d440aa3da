// The list of who gets what, by row or by column.
import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Solution } from '../../formats/answer/lines.js';
import { placeCounts, placeName } from '../../formats/answer/words.js';
import type { Pair } from '../../model/answer.js';
import { Switch } from '../fields.js';
import { figure, numberWriter, range, sum } from '../format.js';
import type { Checked } from '../solve/checker.js';
import { demandsOf, maxLoadOf, type NamedSide, namedSides, sizeFinder } from './names.js';

/** How many more pairs each press of the button shows. */
const PAGE = 200;

interface Line extends Pair {
  /** The pair's value as text, or for ranked choices its place. */
  note: string;
}

type End = 'row' | 'col';

function linesOf({ legend: { places } }: Checked, answer: Solution): Line[] {
  const pairs: Pair[] = answer.pairs.map((pair) =>
    'a' in pair ? { row: pair.a, col: pair.b, value: pair.value } : pair,
  );
  const write = numberWriter(
    pairs.map(({ value }) => value),
    7,
  );
  return pairs.map((pair, at) => ({
    ...pair,
    note: (places ? placeName(places[at]) : write(pair.value)) + (pair.count ? ` × ${pair.count}` : ''),
  }));
}

function groupBy<Item extends Pair>(items: Item[], end: End, count: number): Item[][] {
  const groups = range(count).map((): Item[] => []);
  for (const item of items) groups[item[end]].push(item);
  return groups;
}

interface ViewProps {
  /** The side that the list is grouped by, and then the other side. */
  sides: NamedSide[];
  other: End;
  groups: { vertex: number; load: number; lines: Line[] }[];
  valueTitle: string;
  nextBest?(row: number): string;
  /** Gives a note to show under a group, such as its cutoff. */
  remark?(vertex: number): string | false;
}

function PairTable({ sides: [own, partners], other, groups, valueTitle, nextBest }: ViewProps): JSX.Element {
  return (
    <table class="data pairs" aria-label="Pairs">
      <thead>
        <tr>
          <th>{own.heading || own.noun}</th>
          <th>{own === partners ? 'partner' : partners.heading || partners.noun}</th>
          <th class="number">{valueTitle}</th>
          {nextBest && <th>Next best</th>}
        </tr>
      </thead>
      <tbody>
        {groups.map(({ vertex, lines: [line] }) => (
          <tr key={vertex}>
            <th scope="row">{own.nameOf(vertex)}</th>
            <td class={line ? undefined : 'note'}>{line ? partners.nameOf(line[other]) : 'no pair'}</td>
            <td class="number">{line?.note}</td>
            {nextBest && <td class="note">{nextBest(vertex)}</td>}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

function PairGroups({ sides: [own, partners], other, groups, nextBest, remark }: ViewProps): JSX.Element {
  return (
    <ul class="groups" aria-label="Pairs">
      {groups.map(({ vertex, load, lines }) => (
        <li key={vertex}>
          <h3>
            <bdi>{own.nameOf(vertex)}</bdi>
            <span class="note">
              {figure(load)} of {figure(maxLoadOf(own, vertex))}
            </span>
          </h3>
          <ul>
            {lines.map((line) => (
              <li key={line[other]}>
                <bdi>{partners.nameOf(line[other])}</bdi>
                <span class="note">{line.note}</span>
              </li>
            ))}
          </ul>
          {remark?.(vertex) && <p class="note">{remark(vertex)}</p>}
          {nextBest?.(vertex) && <p class="note">Next best: {nextBest(vertex)}</p>}
        </li>
      ))}
    </ul>
  );
}

function Places({ places }: { places: number[] }): JSX.Element {
  return (
    <ul class="places" aria-label="Choices met">
      {placeCounts(places).map(([place, count]) => (
        <li key={place}>
          {placeName(place)}: <strong>{count}</strong>
        </li>
      ))}
    </ul>
  );
}

/** The first groups, with about `most` lines among them. */
function firstOf(groups: ViewProps['groups'], most: number): { shown: ViewProps['groups']; isAll: boolean } {
  const shown: ViewProps['groups'] = [];
  let left = most;
  for (const group of groups) {
    if (left <= 0) break;
    shown.push({ ...group, lines: group.lines.slice(0, left) });
    left -= Math.max(1, group.lines.length);
  }
  return { shown, isAll: shown.length === groups.length && left >= 0 };
}

export function Pairs({ checked, answer }: { checked: Checked; answer: Solution }): JSX.Element {
  const [rows, cols = rows] = useMemo(() => namedSides(checked), [checked]);
  const byEnd = useMemo(() => {
    const lines = linesOf(checked, answer);
    return { row: groupBy(lines, 'row', rows.count), col: groupBy(lines, 'col', cols.count) };
  }, [checked, answer, rows, cols]);
  const sizeOf = useMemo(() => sizeFinder(checked.problem), [checked]);
  const hasDemands = demandsOf(checked.problem) !== undefined;
  const isShared = (end: End): boolean =>
    (end === 'col' && (hasDemands || answer.status === 'stable')) ||
    byEnd[end].some((lines) => lines.length > 1);
  const alternates = useMemo(
    () => 'alternates' in answer && answer.alternates && groupBy(answer.alternates, 'row', rows.count),
    [answer, rows],
  );
  const [end, setEnd] = useState<End>(isShared('col') && !alternates ? 'col' : 'row');
  const [search, setSearch] = useState('');
  const [most, setMost] = useState(PAGE);

  const [own, partners] = end === 'row' ? [rows, cols] : [cols, rows];
  const other = end === 'row' ? 'col' : 'row';
  const isFound = (side: NamedSide, vertex: number): boolean =>
    side.nameOf(vertex).toLowerCase().includes(search.trim().toLowerCase());
  const groups = byEnd[end].flatMap((all, vertex) => {
    const isWanted = search === '' || isFound(own, vertex);
    const lines = isWanted ? all : all.filter((line) => isFound(partners, line[other]));
    const load = sum(all.map(end === 'col' ? sizeOf : ({ count = 1 }) => count));
    // A pairing lists each pair under one member only, so a member with no line may still have a partner.
    return lines.length > 0 || (isWanted && rows !== cols) ? { vertex, load, lines } : [];
  });
  const { shown, isAll } = firstOf(groups, most);
  const nextBest =
    alternates && end === 'row'
      ? (row: number) => alternates[row].map(({ col }) => cols.nameOf(col)).join(', ')
      : undefined;
  const remark = (col: number): string | false => {
    const cutoff = answer.status === 'stable' ? answer.certificate.cutoffs[col] : null;
    if (cutoff !== null) return `Full. The last one in had ${figure(cutoff)}.`;
    return hasDemands && byEnd.col[col].length === 0 && 'Closed.';
  };
  const { places, headings } = checked.legend;
  const View = isShared(end) ? PairGroups : PairTable;

  return (
    <>
      <div class="toolbar views">
        {rows !== cols && (
          <Switch
            label="Show"
            value={end}
            options={{ row: `By ${rows.title}`, col: `By ${cols.title}` }}
            onChange={(value) => setEnd(value as End)}
          />
        )}
        {places && <Places places={places} />}
        {rows.count > 20 && (
          <label class="field search">
            <input
              type="search"
              aria-label="Find a name"
              placeholder="Find a name"
              value={search}
              onInput={(event) => setSearch(event.currentTarget.value)}
            />
          </label>
        )}
      </div>
      <View
        sides={[own, partners]}
        other={other}
        groups={shown}
        valueTitle={places ? 'choice' : headings?.value || 'value'}
        nextBest={nextBest}
        remark={end === 'col' ? remark : undefined}
      />
      {search !== '' && groups.length === 0 && (
        <p class="note" role="status">
          No name here holds “{search.trim()}”.
        </p>
      )}
      {!isAll && (
        <p class="note">
          The downloads have every pair.{' '}
          <button type="button" class="link" onClick={() => setMost(most + PAGE)}>
            Show more here
          </button>
        </p>
      )}
    </>
  );
}
