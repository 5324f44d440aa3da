import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { PYTHON_FIELDS, pythonFields } from '../scripts/python-fields.mjs';
import { mergeFields, readQuery, separateParameters } from '../src/formats/upload/query.js';
import { inParameterTerms, setOf, withChoice } from '../src/model/question.js';
import { VERSION } from '../src/model/version.js';

const read = (path) => readFileSync(path, 'utf8');

describe('what follows from the table of fields', () => {
  it("is in the Python client's keywords (npm run generate)", () => {
    expect(read(PYTHON_FIELDS)).toBe(pythonFields());
  });

  it('reads each query parameter as its schema takes it', () => {
    const query = { sheet: '2024', size: '3', header: 'TRUE', aliases: '{"Jhon": "John"}', id: '[x]' };
    expect(readQuery(query)).toEqual({
      sheet: '2024',
      size: 3,
      header: true,
      aliases: { Jhon: 'John' },
      id: '[x]',
    });
  });

  it('takes any rule as JSON in the query string, but not the values', () => {
    const colLoad = { max: { default: 1 } };
    expect(readQuery({ colLoad: JSON.stringify(colLoad), locked: '[[0, 1]]' })).toEqual({
      colLoad,
      locked: [[0, 1]],
    });
    expect(() => readQuery({ matrix: '[[1]]' })).toThrow('unknown parameter "matrix"');
  });

  it('puts a parameter that gives one member into its field', () => {
    const { fields } = separateParameters({ colMax: 3, colLoad: { min: 1 }, keepPenalty: 2 });
    expect(fields).toEqual({ colLoad: { min: 1, max: 3 }, keep: { penalty: 2 } });
  });

  it('adds up the aliases of options and of the query string, and refuses two meanings for one name', () => {
    expect(mergeFields({ aliases: { a: 'A' } }, { aliases: { b: null } })).toEqual({
      aliases: { a: 'A', b: null },
    });
    expect(() => mergeFields({ aliases: { a: 'A' } }, { aliases: { a: 'B' } })).toThrow(
      'aliases.a: It is given twice',
    );
  });
});

it("merges a choice member by member, whatever a user's name is", () => {
  const merged = withChoice(
    { aliases: { a: 'A' }, ignore: ['x'] },
    JSON.parse('{"aliases": {"__proto__": "B"}, "ignore": ["y"]}'),
  );
  expect(JSON.stringify(merged)).toBe('{"aliases":{"a":"A","__proto__":"B"},"ignore":["y"]}');
});

it("puts the user's number where a choice asks for it", () => {
  expect(setOf({ label: '', ask: 'colMax' }, 3)).toEqual({ colMax: 3 });
  expect(setOf({ label: '', set: { values: { no: 0 } }, ask: 'values.a.b' }, 2)).toEqual({
    values: { no: 0, 'a.b': 2 },
  });
  expect(setOf({ label: '', ask: 'parts.colTable.blank' }, 1)).toEqual({ parts: { colTable: { blank: 1 } } });
});

it('words a fault for a caller of the API', () => {
  const choices = [
    { label: 'Skip it', set: { unknown: 'skip' } },
    { label: 'A number', ask: 'values.yes' },
  ];
  expect(inParameterTerms({ text: 'Who?', place: { part: 'forbidden', file: 2 }, choices })).toBe(
    'The part "forbidden", file 2: Who? Skip it (unknown=skip); A number (values={"yes":NUMBER}).',
  );
});

it('has one version in every package', () => {
  for (const path of ['package.json', 'clients/typescript/package.json'])
    expect(JSON.parse(read(path)).version).toBe(VERSION);
  expect(read('clients/python/pyproject.toml')).toContain(`\nversion = "${VERSION}"`);
});
