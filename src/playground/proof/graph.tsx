import type { JSX } from 'preact';
import { keyOf, written } from './board.js';
import { lookClasses, type PictureProps, vertexClasses } from './heat-table.js';
import { DUALS_OF, type Look, lookOf, type SideName } from './scene.js';

const EDGE_WIDTH = 148;
/** This is more than most characters need, so that no name is cut off. */
const CHARACTER_WIDTH = 9;
const LONGEST_NAME = 24;
/** A label has room for at least this many characters, so that the picture keeps its width as the duals change. */
const SHORTEST_NAME = 7;

/** Later edges are drawn over earlier ones. */
const layerOf = (look: Look): number =>
  [look.isTight, look.isMarked, look.isChosen, look.isBroken].lastIndexOf(true);

export function Graph(props: PictureProps): JSX.Element | null {
  const { board, scene } = props;
  const names = { rows: board.rowNames, cols: board.colNames };
  const lengths = (['rows', 'cols'] as const).map((side) => {
    const duals = scene.duals[DUALS_OF[side]].map((dual) => written(board, dual));
    return Math.max(SHORTEST_NAME, ...[...names[side], ...duals].map(({ length }) => length));
  });
  // The graph is left out if a name is too long for it. The table shows the same facts.
  if (Math.max(...lengths) > LONGEST_NAME) return null;
  const [left, right] = lengths.map((length) => 16 + length * CHARACTER_WIDTH);
  const width = left + EDGE_WIDTH + right;
  const xOf = { rows: left, cols: left + EDGE_WIDTH };
  const tallest = Math.max(names.rows.length, names.cols.length);
  const height = tallest * (tallest > 8 ? 34 : 50);
  const yOf = (side: SideName, vertex: number): number => ((vertex + 0.5) * height) / names[side].length;
  const edges = board.cells
    .flat()
    .map((cell) => ({ cell, look: lookOf(board, scene, cell) }))
    .filter(({ cell, look }) => (cell.isAllowed && !look.isAside) || look.isChosen)
    .sort((a, b) => layerOf(a.look) - layerOf(b.look));

  const vertices = (side: SideName): JSX.Element[] =>
    names[side].map((name, vertex) => {
      const text = { x: side === 'rows' ? -14 : 14, 'text-anchor': side === 'rows' ? 'end' : 'start' };
      const place = `translate(${xOf[side]} ${yOf(side, vertex)})`;
      return (
        <g key={vertex} class={`vertex ${vertexClasses(props, side, vertex)}`} transform={place}>
          <circle r="6" />
          <text {...text} y="-2">
            {name}
          </text>
          <text {...text} y="12" class="dual">
            {written(board, scene.duals[DUALS_OF[side]][vertex])}
          </text>
        </g>
      );
    });

  return (
    <svg
      class="graph"
      width={width}
      viewBox={`0 0 ${width} ${height}`}
      role="img"
      aria-label="The same pairs and duals, as a graph"
    >
      {edges.map(({ cell, look }) => (
        <line
          key={keyOf(cell)}
          class={lookClasses(cell, look)}
          x1={xOf.rows}
          y1={yOf('rows', cell.row)}
          x2={xOf.cols}
          y2={yOf('cols', cell.col)}
        />
      ))}
      <g>{vertices('rows')}</g>
      <g>{vertices('cols')}</g>
    </svg>
  );
}
