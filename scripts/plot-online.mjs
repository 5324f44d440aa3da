// Draws docs/online.svg from seeded simulations on the triangle instance. Run `npm run build` first.
import { writeFileSync } from 'node:fs';
import { UNCONTROLLED } from '../dist/model/control.js';
import { readSimulation } from '../dist/online/simulation/read-simulation.js';
import { simulate } from '../dist/online/simulation/simulate.js';
import { seededRandom } from '../dist/seeds.js';

const F = 1 - 1 / Math.E;
const [BLUE, ORANGE, GREEN, GREY] = ['#0072b2', '#d55e00', '#007a5a', '#666'];
const PANEL = { width: 330, height: 230, top: 46, lefts: [62, 462] };
const [LOW, HIGH] = [0.45, 0.8];
const STEPS = [2, 4, 8, 16, 32, 64, 128, 256];
const CAPACITIES = [1, 2, 4, 8, 16, 32, 64];
const CAMPAIGNS = 100;

/** Phase t has `capacity` arrivals that can use the first n − t vertices. Hindsight matches them all. */
function ratioOn(algorithm, n, capacity) {
  const ids = Array.from({ length: n }, (_, vertex) => `v${vertex}`);
  const hasBudgets = algorithm === 'adwords';
  const offline = ids.map((id) => (hasBudgets ? { id, budget: capacity } : { id, capacity }));
  const arrivals = Array.from({ length: n * capacity }, (_, arrival) => {
    const candidates = ids.slice(0, n - Math.floor(arrival / capacity));
    const offers = hasBudgets
      ? { bids: Object.fromEntries(candidates.map((id) => [id, 1])) }
      : { candidates };
    return { id: `q${arrival}`, ...offers };
  });
  const request = { offline, arrivals, algorithms: [algorithm], runs: 5000, seed: 'plot' };
  return simulate(readSimulation(request, n), n * capacity, seededRandom, UNCONTROLLED).results[0].ratio;
}

const yOf = (ratio) => Math.round(10 * (PANEL.top + (PANEL.height * (HIGH - ratio)) / (HIGH - LOW))) / 10;
const text = (x, y, words, style = '') => `<text x="${x}" y="${y}" ${style}>${words}</text>`;

function panel(left, title, axis, ticks, series) {
  const right = left + PANEL.width;
  const xOf = (step) => Math.round(left + 12 + ((PANEL.width - 24) * step) / (ticks.length - 1));
  const rule = (ratio, style) => `<path d="M${left} ${yOf(ratio)}H${right}" ${style}/>`;
  const middle = left + PANEL.width / 2;
  return [
    text(middle, 24, title, 'text-anchor="middle" font-weight="bold"'),
    ...[0.5, 0.6, 0.7, 0.8].map(
      (ratio) => rule(ratio, 'stroke="#ddd"') + text(left - 6, yOf(ratio) + 4, ratio, 'text-anchor="end"'),
    ),
    rule(F, `stroke="${GREY}" stroke-dasharray="5 4"`),
    text(left + 2, yOf(F) - 6, '1 − 1/e', `fill="${GREY}"`),
    ...ticks.map((tick, step) => text(xOf(step), yOf(LOW) + 8, tick, 'text-anchor="middle"')),
    text(middle, yOf(LOW) + 30, axis, 'text-anchor="middle"'),
    ...series.flatMap(({ label, labelAt, color, radius = 3, ratioAt }) => {
      const points = ticks.map((tick, step) => [xOf(step), yOf(ratioAt(tick))]);
      return [
        `<polyline points="${points.join(' ')}" fill="none" stroke="${color}" stroke-width="2"/>`,
        ...points.map(
          ([x, y]) =>
            `<circle cx="${x}" cy="${y}" r="${radius}" fill="${radius > 3 ? 'none' : color}" stroke="${color}"/>`,
        ),
        text(right, yOf(labelAt), label, `text-anchor="end" fill="${color}"`),
      ];
    }),
  ];
}

const parts = [
  '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 810 320" font-family="sans-serif" font-size="13" fill="#222">',
  '<rect width="810" height="320" fill="#fff"/>',
  text(
    0,
    0,
    'share of the offline optimum',
    'text-anchor="middle" transform="translate(20 160) rotate(-90)"',
  ),
  ...panel(PANEL.lefts[0], 'Capacity 1', 'offline vertices', STEPS, [
    {
      label: 'ranking, mean of 5,000 runs',
      labelAt: 0.675,
      color: BLUE,
      ratioAt: (n) => ratioOn('ranking', n, 1),
    },
    { label: 'greedy', labelAt: 0.515, color: ORANGE, ratioAt: (n) => ratioOn('greedy', n, 1) },
  ]),
  ...panel(PANEL.lefts[1], `${CAMPAIGNS} offline vertices`, 'capacity, or budget ÷ bid', CAPACITIES, [
    {
      label: 'adwords (rings)',
      labelAt: 0.675,
      color: GREEN,
      radius: 6,
      ratioAt: (c) => ratioOn('adwords', CAMPAIGNS, c),
    },
    { label: 'balance', labelAt: 0.65, color: BLUE, ratioAt: (c) => ratioOn('balance', CAMPAIGNS, c) },
    { label: 'greedy', labelAt: 0.515, color: ORANGE, ratioAt: (c) => ratioOn('greedy', CAMPAIGNS, c) },
  ]),
  '</svg>\n',
];
writeFileSync(new URL('../docs/online.svg', import.meta.url), parts.join('\n'));
