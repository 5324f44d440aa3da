import type { JSX } from 'preact';
import type { Problem } from '../../model/problem.js';
import { Choice, TextField } from '../fields.js';
import { type InputProps, type QuotaInput, withQuotas } from './input.js';

/** An attribute with more values than this is hardly one of groups, and its list would be slow. */
const MOST_GROUPS_OFFERED = 200;

/** `problem` is the last one that was solved. Its attributes are what a quota can count by. */
export function Quotas({ input, problem, onChange }: InputProps & { problem?: Problem }): JSX.Element | null {
  const { quotas } = input;
  const attributes = (['rows', 'cols'] as const).flatMap((side) =>
    [...(problem?.[side].attributes?.keys() ?? [])].map((attribute) => ({ side, attribute })),
  );
  if (attributes.length + quotas.length === 0) return null;
  const setQuotas = (changed: QuotaInput[]): void => onChange(withQuotas(input, changed));

  const entry = (quota: QuotaInput, at: number): JSX.Element => {
    const { side, attribute, is, each, min, max } = quota;
    const change = (more: Partial<QuotaInput>): void => setQuotas(quotas.with(at, { ...quota, ...more }));
    const groups = problem?.[side].attributes?.get(attribute)?.groups.slice(0, MOST_GROUPS_OFFERED) ?? [];
    return (
      <div key={at} class="entry">
        <div class="field-grid">
          <Choice
            label={`Pairs with ${attribute}`}
            value={is}
            options={{
              ...Object.fromEntries([...groups, is].map((group) => [group, group])),
              '': 'Any one value',
            }}
            onChange={(group) => change({ is: group })}
          />
          <Choice
            label="Counted"
            value={String(each)}
            options={{ true: `For each ${side === 'rows' ? 'column' : 'row'}`, false: 'In all' }}
            onChange={(value) => change({ each: value === 'true' })}
          />
          <TextField
            label="At least"
            placeholder="0"
            inputMode="numeric"
            value={min}
            onChange={(text) => change({ min: text })}
          />
          <TextField
            label="At most"
            placeholder="any"
            inputMode="numeric"
            value={max}
            onChange={(text) => change({ max: text })}
          />
        </div>
        <button
          type="button"
          aria-label={`Remove the quota on ${attribute}`}
          onClick={() => setQuotas(quotas.toSpliced(at, 1))}
        >
          ✕
        </button>
        {!min && !max && <p class="note">It counts once you type a number under “At least” or “At most”.</p>}
      </div>
    );
  };

  return (
    <fieldset class="group">
      <legend>Quotas</legend>
      {quotas.map(entry)}
      <div class="toolbar">
        {attributes.map((by) => (
          <button
            key={by.side + by.attribute}
            type="button"
            onClick={() => setQuotas([...quotas, { ...by, is: '', each: true, min: '', max: '' }])}
          >
            Add one on {by.attribute}
          </button>
        ))}
      </div>
    </fieldset>
  );
}
