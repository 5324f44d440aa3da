import type { JSX } from 'preact';
import { useCallback, useState } from 'preact/hooks';
import type { Simulation, SimulationRequest } from '../../model/session-simulation.js';
import { Choice, Failure } from '../fields.js';
import type { Service } from '../service.js';
import { useTask } from '../use-task.js';
import { GUARANTEE, type Race, RatioPlot } from './ratio-plot.js';
import { SCENARIOS } from './scenarios.js';

const sameText = (values: string[]): Record<string, string> =>
  Object.fromEntries(values.map((value) => [value, value]));

const CHOICES = {
  scenario: { label: 'Scenario', options: sameText(Object.keys(SCENARIOS)) },
  order: {
    label: 'Order of arrivals',
    options: { given: 'As an adversary would send them', random: 'Shuffled' },
  },
  runs: { label: 'Runs', options: sameText(['20', '200', '1000']) },
};

type Choices = Record<keyof typeof CHOICES, string> & { seed: number };

async function runRace({ client }: Service, choices: Choices, signal: AbortSignal): Promise<Race> {
  const { sizes, algorithms, build } = SCENARIOS[choices.scenario];
  const order = choices.order as SimulationRequest['order'];
  const settings = { algorithms, order, runs: Number(choices.runs), seed: choices.seed };
  const simulations: Simulation[] = [];
  for (const size of sizes)
    simulations.push(await client.simulate({ ...build(size), ...settings }, { signal }));
  return { sizes, simulations };
}

function RaceTable({ race: { sizes, simulations } }: { race: Race }): JSX.Element {
  const { results, bound } = simulations[simulations.length - 1];
  const share = (total: number): string => (total / bound).toFixed(3);
  return (
    <div class="scroller">
      <table class="data">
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

export function OnlinePage({ service }: { service: Service }): JSX.Element {
  const [choices, setChoices] = useState<Choices>({
    scenario: Object.keys(SCENARIOS)[0],
    order: 'given',
    runs: '200',
    seed: 1,
  });
  const task = useCallback((signal: AbortSignal) => runRace(service, choices, signal), [service, choices]);
  const { result, error, isRunning } = useTask(task);
  const choice = (name: keyof typeof CHOICES): JSX.Element => (
    <Choice
      {...CHOICES[name]}
      value={choices[name]}
      onChange={(value) => setChoices({ ...choices, [name]: value })}
    />
  );
  return (
    <div class="page">
      <section class="card panel" aria-label="Simulation">
        {choice('scenario')}
        <p class="note">{SCENARIOS[choices.scenario].about}</p>
        {choice('order')}
        {choice('runs')}
        <button type="button" onClick={() => setChoices({ ...choices, seed: choices.seed + 1 })}>
          Run with new seeds
        </button>
      </section>
      <div class="results" aria-busy={isRunning}>
        {error && <Failure title="The simulation failed" error={error} />}
        {result && (
          <section class="card" aria-label="Ratios">
            <h2>What does it cost not to know the future?</h2>
            <p class="note">
              Each arrival is matched at once, for good. The plot shows each algorithm’s mean total, as a
              share of the best total with hindsight.
            </p>
            <RatioPlot race={result} />
            <RaceTable race={result} />
          </section>
        )}
        {!result && !error && <p class="card empty">Running…</p>}
      </div>
    </div>
  );
}
