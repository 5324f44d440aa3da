import { formatNumber, type Table } from './suite.js';

interface Line {
  label: string;
  /** Absent on a heading. */
  ms?: { ours: number; theirs: number };
}

const WIDTH = 760;
const LEFT = 190;
const RIGHT = 690;
const TOP = 50;
const STEP = 20;
const OURS = '#0b62d6';
const THEIRS = '#c2570c';

function linesOf({ title, columns, rows, plot }: Table): Line[] {
  if (!plot) return [];
  const cases = rows.flatMap((row): Line[] => {
    const [ours, theirs] = [row[columns.indexOf(plot.ours)], row[columns.indexOf(plot.theirs)]];
    return typeof ours === 'number' && typeof theirs === 'number'
      ? [{ label: `${row[0]}`, ms: { ours, theirs } }]
      : [];
  });
  return cases.length > 0 ? [{ label: title }, ...cases] : [];
}

function text(x: number, y: number, content: string, attributes = ''): string {
  const escaped = content.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  return `<text x="${x}" y="${y}" dy="4" ${attributes}>${escaped}</text>`;
}

function drawLine({ label, ms }: Line, y: number, xOf: (ms: number) => number): string {
  if (!ms) return text(10, y, label, 'font-weight="bold"');
  const [ours, theirs] = [xOf(ms.ours), xOf(ms.theirs)];
  return [
    text(24, y, label),
    `<path d="M${ours} ${y}H${theirs}" stroke="#999" stroke-width="2"/>`,
    `<rect x="${theirs - 4}" y="${y - 4}" width="8" height="8" fill="${THEIRS}"/>`,
    `<circle cx="${ours}" cy="${y}" r="5" fill="${OURS}"/>`,
    text(WIDTH - 10, y, `${formatNumber(ms.theirs / ms.ours)}×`, 'text-anchor="end"'),
  ].join('');
}

/** Our time and the fastest peer's for each case, on a logarithmic axis. Undefined with nothing to draw. */
export function plotSvg(tables: Table[]): string | undefined {
  const lines = tables.flatMap(linesOf);
  if (lines.length === 0) return undefined;
  const logs = lines.flatMap(({ ms }) => (ms ? [Math.log10(ms.ours), Math.log10(ms.theirs)] : []));
  const [low, high] = [Math.floor(Math.min(...logs)), Math.floor(Math.max(...logs)) + 1];
  const xOf = (ms: number): number =>
    Math.round(LEFT + ((RIGHT - LEFT) * (Math.log10(ms) - low)) / (high - low));
  const bottom = TOP + STEP * lines.length;
  const ticks = Array.from({ length: high - low + 1 }, (_, at) => 10 ** (low + at)).map(
    (ms) =>
      `<path d="M${xOf(ms)} ${TOP - 10}V${bottom}" stroke="#e4e4e4"/>` +
      text(xOf(ms), bottom + 12, `${formatNumber(ms)} ms`, 'text-anchor="middle"'),
  );
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${bottom + 30}" font-family="sans-serif" font-size="13">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    text(LEFT, 18, '● matchproof', `fill="${OURS}"`),
    text(LEFT + 120, 18, '■ the fastest peer', `fill="${THEIRS}"`),
    ...ticks,
    ...lines.map((line, at) => drawLine(line, TOP + STEP * at, xOf)),
    '</svg>\n',
  ].join('\n');
}
