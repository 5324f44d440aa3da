import { type Cell, formatNumber, type Table, type Target } from './suite.js';

function cellText(cell: Cell): string {
  if (cell === null) return '–';
  return typeof cell === 'number' ? formatNumber(cell) : cell.replaceAll('|', '\\|');
}

/** Padded, so that it reads well in a terminal too. */
function grid(columns: string[], rows: Cell[][], figuresFrom: number): string {
  const lines = [columns, ...rows.map((row) => row.map(cellText))];
  const widths = columns.map((_, at) => Math.max(3, ...lines.map((line) => line[at].length)));
  const pad = (text: string, at: number): string =>
    at < figuresFrom ? text.padEnd(widths[at]) : text.padStart(widths[at]);
  const rule = widths.map((width, at) =>
    at < figuresFrom ? '-'.repeat(width) : `${'-'.repeat(width - 1)}:`,
  );
  return [columns, rule, ...lines.slice(1)].map((line) => `| ${line.map(pad).join(' | ')} |`).join('\n');
}

export function tableMarkdown({ title, note, columns, rows }: Table): string {
  return [`### ${title}`, note, grid(columns, rows, 1)].filter(Boolean).join('\n\n');
}

export function targetsMarkdown(targets: Target[]): string {
  const verdict = (met: boolean | null): Cell => (met === null ? null : met ? 'met' : '**missed**');
  const rows = targets.map(({ name, wanted, measured, met }) => [name, wanted, measured, verdict(met)]);
  return grid(['case', 'target', 'measured', 'result'], rows, Infinity);
}
