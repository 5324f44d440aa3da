// What a visitor must not miss beside a proven answer: who has no pair, and warnings.
import type { JSX } from 'preact';
import { type Solution, sidesOf } from '../../formats/answer/lines.js';
import { counted } from '../../formats/resolve/faults.js';
import type { Warning } from '../../model/answer.js';
import { Actions, Banner } from '../fields.js';
import { type Input, type Settings, withSettings } from '../solve/input.js';
import type { Solved } from '../solve/solving.js';
import { capacityOf, countedSide, namedSides } from './names.js';

const MOST_NAMED = 60;

export interface NoticeProps {
  solved: Solved;
  onChange(input: Input): void;
}

export function Unpaired({ solved, answer, onChange }: NoticeProps & { answer: Solution }): JSX.Element {
  const sides = namedSides(solved);
  const notices = sidesOf(answer).map(({ unmatched }, at) => {
    if (unmatched.length === 0) return null;
    const [side, other] = [sides[at], sides[1 - at]];
    const { noun, nameOf } = side;
    const room = other && capacityOf(other);
    const isShort = other?.count > 0 && room < capacityOf(side);
    const enough = isShort && !other.maxLoad && Math.ceil(capacityOf(side) / other.count);
    const more = unmatched.length - MOST_NAMED;
    const actions: [string, Input][] = enough
      ? [
          [
            `Let each ${other.title} take up to ${enough}`,
            withSettings(solved.input, { [at === 0 ? 'colMax' : 'rowMax']: String(enough) }),
          ],
        ]
      : [];
    return (
      <Banner
        key={noun}
        tone="warn"
        title={`${unmatched.length} of ${countedSide(side)} ${unmatched.length === 1 ? 'has' : 'have'} no pair`}
      >
        <p>
          {unmatched.slice(0, MOST_NAMED).map(nameOf).join(' · ')}
          {more > 0 && ` and ${more} more`}
        </p>
        {isShort && (
          <p class="note">
            The {other.noun}s have room for {counted(room, 'pair')} in all.
          </p>
        )}
        <Actions actions={actions} onChange={onChange} />
      </Banner>
    );
  });
  return <>{notices}</>;
}

const WARNINGS: Record<Warning['code'], { title: string; action?: [string, Settings] }> = {
  same_ids_on_both_sides: {
    title: 'The same names are on both sides',
    action: ['Pair within one group', { type: 'pairing' }],
  },
  pair_used_once: {
    title: 'Each pair is used only once',
    action: ['Let a pair be used many times', { pairLoad: 'unlimited' }],
  },
  index_among_numeric_ids: { title: 'A number was read as a position, not a name' },
  default_amount: { title: 'Some names have no amount of their own' },
  sentinel_chosen: { title: 'A huge value was chosen' },
};

export function Warnings({ solved: { answer, input }, onChange }: NoticeProps): JSX.Element {
  const notices = answer.warnings?.map(({ code, message }) => {
    const { title, action } = WARNINGS[code];
    return (
      <Banner key={message} tone="warn" title={title}>
        <p>{message.replace('use /v1/pairing', 'choose “Pair within one group”')}</p>
        <Actions actions={action ? [[action[0], withSettings(input, action[1])]] : []} onChange={onChange} />
      </Banner>
    );
  });
  return <>{notices}</>;
}
