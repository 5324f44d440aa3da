import type { JSX } from 'preact';
import { useCallback, useEffect, useMemo, useState } from 'preact/hooks';
import { jsonPayload, type Transport } from '../../client/transport.js';
import type { Simulation } from '../../model/session-simulation.js';
import { Banner, Choice } from '../fields.js';
import { recall, remember } from '../tab-storage.js';
import { TaskView } from '../task-view.js';
import { useTask } from '../use-task.js';
import { GUARANTEE, type Race, RatioPlot } from './ratio-plot.js';
import { BUDGET, SCENARIOS } from './scenarios.js';

const SIZES = [2, 4, 8, 16, 32, 64, 128];
const LENGTHS = [1, 2, 5, 10, 20, 50];

const sameText = (values: (string | number)[]): Record<string, string> =>
  Object.fromEntries(values.map((value) => [value, String(value)]));

const CONTROLS = {
  scenario: {
    label: 'Scenario',
    options: sameText(Object.keys(SCENARIOS)),
    usual: Object.keys(SCENARIOS)[0],
  },
  size: { label: 'Largest size', options: sameText(SIZES.slice(1)), usual: '64' },
  capacity: { label: 'Capacity of each', options: sameText(LENGTHS), usual: '10' },
  bid: {
    label: `Bid, from a budget of ${BUDGET}`,
    options: sameText(LENGTHS.map((length) => BUDGET / length)),
    usual: '10',
  },
  order: {
    label: 'Order of arrivals',
    options: { given: 'As an adversary would send them', random: 'Shuffled' },
    usual: 'given',
  },
  runs: { label: 'Runs', options: sameText([20, 200, 1000]), usual: '200' },
};

type Choices = Record<keyof typeof CONTROLS | 'seed', string>;

const LAST_CHOICES = 'online';

/** The address holds the choices, or else the tab remembers them. A missing or unknown choice gets its usual value. */
function choicesOf(hash: string): Choices {
  const given = new URLSearchParams(hash.split('?')[1] ?? recall(LAST_CHOICES));
  const choices = Object.entries(CONTROLS).map(([name, { options, usual }]) => {
    const value = given.get(name) ?? '';
    return [name, Object.hasOwn(options, value) ? value : usual];
  });
  return { ...Object.fromEntries(choices), seed: /^\d{1,9}$/.exec(given.get('seed') ?? '')?.[0] ?? '1' };
}

function describeLap(sizes: number[], done: number, lastMs: number[]): string {
  const lap = `Running size ${sizes[done]}, which is ${done + 1} of ${sizes.length}`;
  const [before, last] = lastMs.slice(-2);
  if (last === undefined) return lap;
  // The time is taken to grow from size to size by the factor by which it last grew.
  const growth = Math.min(4, Math.max(2, last / before));
  const seconds = sizes.slice(done).reduce((sum, _, step) => sum + last * growth ** (step + 1), 0) / 1000;
  return seconds < 3 ? lap : `${lap}, with about ${Number(seconds.toPrecision(1))} s to go`;
}

async function runRace(
  service: Transport,
  choices: Choices,
  signal: AbortSignal,
  onLap: (doing: string) => void,
): Promise<Race> {
  const { algorithms, control, build } = SCENARIOS[choices.scenario];
  const sizes = SIZES.filter((size) => size <= Number(choices.size));
  const length = control === 'bid' ? BUDGET / Number(choices.bid) : Number(choices.capacity);
  const settings = {
    algorithms,
    order: choices.order,
    runs: Number(choices.runs),
    seed: Number(choices.seed),
  };
  const simulations: Simulation[] = [];
  const lapMs: number[] = [];
  for (const [done, size] of sizes.entries()) {
    onLap(describeLap(sizes, done, lapMs));
    const startedAt = performance.now();
    const payload = jsonPayload({ ...build(size, length), ...settings });
    simulations.push(await service.json('v1/simulations', { ...payload, method: 'POST', signal }));
    lapMs.push(performance.now() - startedAt);
  }
  return { sizes, simulations };
}

function RaceTable({ race: { sizes, simulations } }: { race: Race }): JSX.Element {
  const { results, bound } = simulations[simulations.length - 1];
  const share = (total: number): string => (total / bound).toFixed(3);
  return (
    <div class="scroller">
      <table class="data race">
        <caption>At {sizes.at(-1)} offline vertices</caption>
        <thead>
          <tr>
            {['Algorithm', 'Ratio', '95% interval', 'Worst run'].map((name) => (
              <th key={name}>{name}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {results.map(({ algorithm, mean, confidenceInterval, worst }) => (
            <tr key={algorithm}>
              <th scope="row">
                <span class="line-key" style={{ color: `var(--${algorithm})` }} /> {algorithm}
              </th>
              <td>{share(mean)}</td>
              <td>{confidenceInterval.map(share).join(' to ')}</td>
              <td>{share(worst)}</td>
            </tr>
          ))}
          <tr>
            <th scope="row">
              <span class="line-key dashed" /> 1 − 1/e
            </th>
            <td>{GUARANTEE.toFixed(3)}</td>
            <td colSpan={2} />
          </tr>
        </tbody>
      </table>
    </div>
  );
}

export function OnlinePage({ service, hash }: { service: Transport; hash: string }): JSX.Element {
  const choices = useMemo(() => choicesOf(hash), [hash]);
  const [doing, setDoing] = useState('Running');
  const task = useTask(
    useCallback((signal: AbortSignal) => runRace(service, choices, signal, setDoing), [service, choices]),
  );
  useEffect(() => remember(LAST_CHOICES, `${new URLSearchParams(choices)}`), [choices]);
  const choose = (name: keyof Choices, value: string): void =>
    location.replace(`#online?${new URLSearchParams({ ...choicesOf(location.hash), [name]: value })}`);
  const choice = (name: keyof typeof CONTROLS): JSX.Element => (
    <Choice {...CONTROLS[name]} value={choices[name]} onChange={(value) => choose(name, value)} />
  );
  const { about, control } = SCENARIOS[choices.scenario];
  const refusal = (error: Error): JSX.Element => (
    <Banner title="The simulation was refused" tone="bad" role="alert">
      <p>{error.message}</p>
    </Banner>
  );
  return (
    <div class="page">
      <section class="card panel" aria-label="Simulation">
        {choice('scenario')}
        <p class="note">{about}</p>
        {control && choice(control)}
        <div class="field-grid">
          {choice('size')}
          {choice('runs')}
        </div>
        {choice('order')}
        <button type="button" onClick={() => choose('seed', String(Number(choices.seed) + 1))}>
          Run with new seeds
        </button>
      </section>
      <TaskView task={task} doing={doing} refusal={refusal}>
        {(race) =>
          race && (
            <section class="card" aria-label="Ratios">
              <h2>What does it cost not to know the future?</h2>
              <p class="note">
                Each arrival is matched at once, for good. The plot shows each algorithm’s mean total, as a
                share of the best total with hindsight.
              </p>
              <RatioPlot race={race} />
              <RaceTable race={race} />
              <p class="note">
                A guarantee is about the mean of all possible runs. The mean of {choices.runs} differs from
                that by chance, so it can fall a little below 1 − 1/e. The 95% interval shows this sampling
                error, and more runs narrow it.
              </p>
            </section>
          )
        }
      </TaskView>
    </div>
  );
}
