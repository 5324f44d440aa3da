// The heat map of a matrix that has too many cells to print their values.
import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { useTheme } from '../use-theme.js';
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
