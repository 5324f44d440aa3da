import { expect, it } from 'vitest';
import { bundle } from '../../src/index.js';
import { type Input, NO_INPUT, type SideTable, withSides } from '../../src/playground/solve/input.js';
import { payloadOf } from '../../src/playground/solve/rules.js';

const source = { text: 'Paper,Ana,Ben,Cyd\nTides,1,5,9\nMoss,5,1,9' };
const plain: SideTable = { part: 'forbidden', text: 'Paper,Reviewer\nTides,Ana' };
const wide: SideTable = {
  part: 'forbidden',
  text: 'Title,Banned,Asked by\nMoss,Ben,Cyd',
  reading: { columns: 'Title,Banned' },
};

it.each([
  ['first', [wide, plain]],
  ['second', [plain, wide]],
])('reads only the %s of two lists as the visitor says', async (_, sides) => {
  const { body } = payloadOf({ ...NO_INPUT, source, sides });
  const { answer } = await bundle({
    data: body.get('data') as Blob,
    forbidden: body.getAll('forbidden') as Blob[],
    options: JSON.parse(body.get('options') as string),
  });
  expect(answer).toMatchObject({ total: 10 });
});

it('does not let an answer on how to read one list hold for a second', () => {
  const about = { question: 'Who is meant?', label: '', part: 'forbidden' };
  const alias = { ...about, set: { aliases: { Anna: 'Ana' } } };
  const skip = { ...about, set: { parts: { forbidden: { unknown: 'skip' } } } };
  const input: Input = { ...NO_INPUT, source, sides: [plain], answers: [alias, skip] };
  expect(withSides(input, [plain]).answers).toEqual([alias, skip]);
  expect(withSides(input, [plain, wide]).answers).toEqual([alias]);
});
