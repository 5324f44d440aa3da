import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import uPlot from 'uplot';
import type { Simulation } from '../../model/session-simulation.js';
import { useTheme } from '../use-theme.js';

export const GUARANTEE = 1 - 1 / Math.E;
const HEIGHT = 320;

export interface Race {
  sizes: number[];
  /** There is one for each size. */
  simulations: Simulation[];
}

function labelGuarantee(plot: uPlot, colour: string): void {
  const { ctx, bbox } = plot;
  ctx.save();
  ctx.font = `${13 * devicePixelRatio}px system-ui, sans-serif`;
  ctx.fillStyle = colour;
  ctx.textAlign = 'left';
  ctx.textBaseline = 'top';
  ctx.fillText(
    '1 − 1/e',
    bbox.left + 8 * devicePixelRatio,
    plot.valToPos(GUARANTEE, 'y', true) + 6 * devicePixelRatio,
  );
  ctx.restore();
}

function optionsOf(
  { sizes, simulations }: Race,
  width: number,
  colourOf: (name: string) => string,
): uPlot.Options {
  const font = '13px system-ui, sans-serif';
  const axis = {
    stroke: colourOf('--muted'),
    font,
    labelFont: font,
    grid: { stroke: colourOf('--line'), width: 1 },
    ticks: { show: false },
  };
  const lines = simulations[0].results.map(({ algorithm }) => {
    const stroke = colourOf(`--${algorithm}`);
    return { label: algorithm, stroke, width: 2.5, points: { show: true, size: 7, fill: stroke } };
  });
  return {
    width,
    height: HEIGHT,
    padding: [12, 16, 0, 0],
    legend: { show: false },
    cursor: { show: false },
    scales: { x: { time: false, distr: 2 }, y: { range: [0.4, 1.02] } },
    axes: [
      { ...axis, label: 'Offline vertices', size: 28, splits: () => [...sizes.keys()] },
      { ...axis, label: 'Share of the best with hindsight', size: 40 },
    ],
    series: [{}, { stroke: colourOf('--ink'), width: 1.5, dash: [6, 6], points: { show: false } }, ...lines],
    hooks: { draw: [(plot) => labelGuarantee(plot, colourOf('--ink'))] },
  };
}

export function RatioPlot({ race }: { race: Race }): JSX.Element {
  const holder = useRef<HTMLDivElement>(null);
  const colourOf = useTheme();
  useEffect(() => {
    const element = holder.current;
    if (!element) return undefined;
    const { sizes, simulations } = race;
    const ratios = simulations[0].results.map((_, index) =>
      simulations.map(({ results }) => results[index].ratio),
    );
    const plot = new uPlot(
      optionsOf(race, element.clientWidth, colourOf),
      [sizes, sizes.map(() => GUARANTEE), ...ratios],
      element,
    );
    const resizing = new ResizeObserver(() => plot.setSize({ width: element.clientWidth, height: HEIGHT }));
    resizing.observe(element);
    return () => {
      resizing.disconnect();
      plot.destroy();
    };
  }, [race, colourOf]);
  return (
    <div
      ref={holder}
      class="plot"
      role="img"
      aria-label="Each algorithm's ratio by size, against 1 − 1/e. The table has the figures."
    />
  );
}
