import { quote } from '../../model/errors.js';
import type { FileContent, FileContext } from '../file/context.js';
import { checkShape, reserve } from '../resolve/context.js';
import { invalid, tooLarge, unsupported } from '../resolve/faults.js';
import { unclear } from '../resolve/questions.js';
import { FileEdges } from './file-edges.js';
import { checkWordCount, type Line, valueWord, wholeWord, wordLines } from './lines.js';

function* statements(bytes: Buffer, context: FileContext): Generator<Line> {
  for (const line of wordLines(bytes, context)) if (!line.words[0].startsWith('c')) yield line;
}

interface Announced {
  /** This is false for a graph with no sides. */
  hasSides: boolean;
  nodes: number;
  arcs: number;
}

function readProblemLine(line: Line | undefined, { limits, pairing }: FileContext): Announced {
  if (line?.words[0] !== 'p')
    throw invalid('After its comments, a DIMACS file must start with "p asn NODES ARCS".');
  checkWordCount(line, ['p', 'asn', 'NODES', 'ARCS']);
  const hasSides = line.words[1] === 'asn';
  if (!hasSides && !/^(edges?|col)$/.test(line.words[1]))
    throw unsupported(
      `Line ${line.number} announces a DIMACS ${quote(line.words[1])} problem, but only "asn" and "edge" are read.`,
    );
  if (hasSides === pairing)
    throw unclear(
      'one_group',
      { line: line.number },
      `The DIMACS file has ${hasSides ? 'two sides' : 'a graph with no sides'}. What is wanted?`,
      [
        hasSides
          ? { label: 'Assign one side to the other', set: { type: 'assignment' } }
          : { label: 'Pair its nodes with each other', set: { type: 'pairing' } },
      ],
    );
  const nodes = wholeWord(line, 2, 0);
  const arcs = wholeWord(line, 3, 0);
  if (nodes > 2 * limits.vertices)
    throw tooLarge(`The file announces ${nodes} nodes, and the limit is ${limits.vertices} on each side.`);
  if (arcs > limits.edges)
    throw tooLarge(`The file announces ${arcs} arcs, and the limit is ${limits.edges}.`);
  return { hasSides, nodes, arcs };
}

/** The nodes of the `n` lines are the rows, and all others the columns. A node's number is its id. */
class Nodes {
  readonly rows: string[] = [];
  readonly cols: string[] = [];
  private readonly indexOf: Int32Array;

  constructor(
    private readonly isRow: Uint8Array,
    context: FileContext,
  ) {
    const rowCount = isRow.reduce((sum, flag) => sum + flag, 0);
    checkShape(rowCount, isRow.length - rowCount, context);
    reserve(context, 100 * isRow.length);
    this.indexOf = Int32Array.from(
      isRow,
      (flag, node) => (flag ? this.rows : this.cols).push(String(node + 1)) - 1,
    );
  }

  endsOf(arc: Line): [row: number, col: number] {
    const [from, to] = [1, 2].map((position) => wholeWord(arc, position, 1, this.isRow.length) - 1);
    if (this.isRow[from] && !this.isRow[to]) return [this.indexOf[from], this.indexOf[to]];
    throw invalid(
      `Line ${arc.number} has an arc from node ${from + 1} to node ${to + 1}, but an arc must go from a node with an "n" line to one without.`,
    );
  }
}

/** Reads `e` lines, whose value is 1 where it is left out. */
function readGraph(
  lines: Iterable<Line>,
  { nodes }: Announced,
  edges: FileEdges,
  context: FileContext,
): string[] {
  checkShape(nodes, nodes, context);
  reserve(context, 100 * nodes);
  for (const line of lines) {
    const form = ['e', 'NODE', 'NODE', 'VALUE'];
    if (line.words[0] !== 'e')
      throw invalid(
        `Line ${line.number} starts with ${quote(line.words[0])}, but only "e" lines may follow "p edge".`,
      );
    if (line.words.length !== 3) checkWordCount(line, form);
    const [a, b] = [1, 2].map((position) => wholeWord(line, position, 1, nodes) - 1);
    edges.push(line.number, a, b, line.words.length === 3 ? 1 : valueWord(line, 3, context));
  }
  return Array.from({ length: nodes }, (_, node) => String(node + 1));
}

function readArcs(
  lines: Iterable<Line>,
  announced: Announced,
  edges: FileEdges,
  context: FileContext,
): Nodes {
  const isRow = new Uint8Array(announced.nodes);
  let nodes: Nodes | undefined;
  for (const line of lines) {
    if (line.words[0] === 'n' && !nodes) {
      checkWordCount(line, ['n', 'NODE']);
      isRow[wholeWord(line, 1, 1, announced.nodes) - 1] = 1;
    } else if (line.words[0] === 'a') {
      checkWordCount(line, ['a', 'FROM', 'TO', 'VALUE']);
      nodes ??= new Nodes(isRow, context);
      edges.push(line.number, ...nodes.endsOf(line), valueWord(line, 3, context));
    } else {
      throw invalid(
        `Line ${line.number} starts with ${quote(line.words[0])}, but the "p" line is followed by "n" lines and then by "a" lines.`,
      );
    }
  }
  return nodes ?? new Nodes(isRow, context);
}

export function readDimacs(bytes: Buffer, context: FileContext): FileContent {
  const lines = statements(bytes, context);
  const announced = readProblemLine(lines.next().value, context);
  const edges = new FileEdges(context);
  const { rows, cols } = announced.hasSides
    ? readArcs(lines, announced, edges, context)
    : { rows: readGraph(lines, announced, edges, context), cols: undefined };
  if (edges.table.length !== announced.arcs) {
    throw invalid(
      `The file has ${edges.table.length} arcs, but its "p" line announces ${announced.arcs}. Was it cut off?`,
    );
  }
  return { edges: edges.table, rows, cols };
}
