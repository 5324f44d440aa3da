// What a visitor must not miss beside a proven answer: who has no pair, or fewer than they could have.
import type { JSX } from 'preact';
import { type Solution, sidesOf } from '../../formats/answer/lines.js';
import { Actions, Banner } from '../fields.js';
import { figure } from '../format.js';
import { type Input, withSettings } from '../solve/input.js';
import type { Solved } from '../solve/solving.js';
import { capacityOf, countedSide, demandsOf, type NamedSide, namedSides, pairCountOf } from './names.js';

export interface NoticeProps {
  solved: Solved;
  onChange(input: Input): void;
}

/** If the other side lacks the room to fill `side`, this says so, and offers a load that would be enough. */
function Room({
  side,
  other,
  solved,
  onChange,
}: NoticeProps & { side: NamedSide; other: NamedSide }): JSX.Element | null {
  const room = capacityOf(other);
  if (demandsOf(solved.problem) || other.count === 0 || room >= capacityOf(side)) return null;
  const enough = Math.ceil(capacityOf(side) / other.count);
  const widened = withSettings(solved.input, {
    [other.noun === 'row' ? 'rowMax' : 'colMax']: String(enough),
  });
  return (
    <>
      <p class="note">
        The {other.noun}s have room for {figure(room)} in all.
      </p>
      <Actions
        actions={
          other.maxLoad || (solved.answer.status === 'stable' && other.noun === 'row')
            ? []
            : [[`Let each ${other.title} take up to ${enough}`, widened]]
        }
        onChange={onChange}
      />
    </>
  );
}

export function LeftOut({ answer, ...props }: NoticeProps & { answer: Solution }): JSX.Element | null {
  const { solved } = props;
  const sentences = answer.reading?.leftOut ?? solved.legend.leftOut ?? [];
  if (sentences.length === 0) return null;
  const sides = namedSides(solved);
  const counts = sidesOf(answer).map(({ unmatched }) => unmatched.length);
  const at = counts.findIndex((count) => count > 0);
  // With ranked choices, a column that nobody got is no reason to offer each row a second one.
  const hasRemedy = sides.length > 1 && (at === 0 || (at === 1 && !solved.legend.places));
  const isOnlyRoom = at < 0 && pairCountOf(answer) >= capacityOf(sides[0]);
  const title =
    at < 0
      ? isOnlyRoom
        ? 'There is room to spare'
        : 'Some have fewer pairs than they could'
      : `${counts[at]} of ${countedSide(sides[at])} ${counts[at] === 1 ? 'has' : 'have'} no pair`;
  return (
    <Banner tone={isOnlyRoom ? 'plain' : 'warn'} title={title}>
      {sentences.map((sentence) => (
        <p key={sentence}>{sentence}</p>
      ))}
      {solved.shortage && (
        <p class="note">
          No solution has a place for everyone, so this one makes as many pairs as there can be.{' '}
          {solved.shortage}
        </p>
      )}
      {hasRemedy && <Room side={sides[at]} other={sides[1 - at]} {...props} />}
    </Banner>
  );
}
