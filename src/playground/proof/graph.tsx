import type { JSX } from 'preact';
import { shortNumber } from '../format.js';
import { keyOf } from './board.js';
import { lookClasses, type PictureProps, vertexClasses } from './heat-table.js';
import { DUALS_OF, type Look, lookOf, type SideName } from './scene.js';

const WIDTH = 340;
const X_OF = { rows: 96, cols: WIDTH - 96 };
const LONGEST_NAME = 11;

function shortened(name: string): string {
  const characters = [...name];
  return characters.length > LONGEST_NAME ? `${characters.slice(0, LONGEST_NAME - 1).join('')}…` : name;
}

/** Later edges are drawn over earlier ones. */
const layerOf = (look: Look): number =>
  [look.isTight, look.isMarked, look.isChosen, look.isBroken].lastIndexOf(true);

export function Graph(props: PictureProps): JSX.Element {
  const { board, scene } = props;
  const names = { rows: board.rowNames, cols: board.colNames };
  const tallest = Math.max(names.rows.length, names.cols.length);
  const height = tallest * (tallest > 8 ? 34 : 50);
  const yOf = (side: SideName, vertex: number): number => ((vertex + 0.5) * height) / names[side].length;
  const edges = board.cells
    .flat()
    .map((cell) => ({ cell, look: lookOf(board, scene, cell) }))
    .filter(({ cell, look }) => cell.isAllowed || look.isChosen)
    .sort((a, b) => layerOf(a.look) - layerOf(b.look));

  const vertices = (side: SideName): JSX.Element[] =>
    names[side].map((name, vertex) => {
      const text = { x: side === 'rows' ? -14 : 14, 'text-anchor': side === 'rows' ? 'end' : 'start' };
      const place = `translate(${X_OF[side]} ${yOf(side, vertex)})`;
      return (
        <g key={vertex} class={`vertex ${vertexClasses(props, side, vertex)}`} transform={place}>
          <title>{name}</title>
          <circle r="6" />
          <text {...text} y="-2">
            {shortened(name)}
          </text>
          <text {...text} y="12" class="dual">
            {shortNumber(scene.duals[DUALS_OF[side]][vertex])}
          </text>
        </g>
      );
    });

  return (
    <svg
      class="graph"
      viewBox={`0 0 ${WIDTH} ${height}`}
      role="img"
      aria-label="The same pairs and duals, as a graph"
    >
      {edges.map(({ cell, look }) => (
        <line
          key={keyOf(cell)}
          class={lookClasses(cell, look)}
          x1={X_OF.rows}
          y1={yOf('rows', cell.row)}
          x2={X_OF.cols}
          y2={yOf('cols', cell.col)}
        />
      ))}
      <g>{vertices('rows')}</g>
      <g>{vertices('cols')}</g>
    </svg>
  );
}
