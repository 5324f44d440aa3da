// For a matrix with too many cells to print.
import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { shortNumber } from '../format.js';
import { useTheme } from '../use-theme.js';
import { keyOf } from './board.js';
import type { PictureProps } from './heat-table.js';
import { lookOf } from './scene.js';

const CELL_PIXELS = 8;

export function HeatCanvas({ board, scene }: PictureProps): JSX.Element {
  const canvas = useRef<HTMLCanvasElement>(null);
  const colourOf = useTheme();
  const [width, height] = [board.colNames, board.rowNames].map((names) => names.length * CELL_PIXELS);
  useEffect(() => {
    const pen = canvas.current?.getContext('2d');
    if (!pen) return;
    const [heat, ink, mark] = ['--heat-colour', '--ink', '--mark'].map(colourOf);
    pen.clearRect(0, 0, width, height);
    for (const cell of board.cells.flat().filter(({ isAllowed }) => isAllowed)) {
      const { isChosen, isMarked } = lookOf(board, scene, cell);
      pen.globalAlpha = isChosen || isMarked ? 1 : 0.08 + 0.7 * cell.heat ** 2;
      pen.fillStyle = isChosen ? ink : isMarked ? mark : heat;
      pen.fillRect(cell.col * CELL_PIXELS, cell.row * CELL_PIXELS, CELL_PIXELS, CELL_PIXELS);
    }
  }, [board, scene, colourOf, width, height]);
  return (
    <canvas ref={canvas} class="heat-canvas" width={width} height={height} role="img" aria-label="Heat map" />
  );
}

export function PairList({ board, scene }: PictureProps): JSX.Element {
  const pairs = board.cells.flat().filter((cell) => scene.chosen.has(keyOf(cell)));
  return (
    <div class="scroller pair-list">
      <table class="data" aria-label="Pairs">
        <thead>
          <tr>
            {['Row', 'Column', 'Value', 'Row dual', 'Column dual'].map((name) => (
              <th key={name}>{name}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {pairs.map(({ row, col, value }) => (
            <tr key={keyOf({ row, col })}>
              <td>{board.rowNames[row]}</td>
              <td>{board.colNames[col]}</td>
              <td>{shortNumber(value)}</td>
              <td>{shortNumber(scene.duals.rowDuals[row])}</td>
              <td>{shortNumber(scene.duals.colDuals[col])}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
