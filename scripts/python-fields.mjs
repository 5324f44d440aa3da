// Words the table of fields, and the parameters for reading files, as the Python client's keyword arguments.
import { z } from 'zod';
import { fieldsWith, MEMBER_PARAMETERS, PARTS } from '../dist/model/fields.js';
import {
  fileQuerySchema,
  pairingSchema,
  problemSchema,
  readingParameters,
  stableSchema,
} from '../dist/model/request.js';

export const PYTHON_FIELDS = 'clients/python/matchproof/_fields.py';

/** The forms for which Python takes more than JSON does, such as an array or a frame. */
const TYPE_BY_FORM = {
  edges: 'Any',
  vertices: 'int | Iterable[Hashable]',
  limits: 'Amount | Literal["tightest"]',
  load: 'Amount',
  closableLoad: 'Amount',
  amount: 'Amount',
  amountOrColumn: 'Amount | str',
  pairValues: 'Any',
  pairDemand: 'Any',
  texts: 'str | Sequence[Hashable]',
  goals: 'str | Sequence[str]',
  amountOrSteps: 'Amount',
  pairs: 'Pairs',
  chargedPairs: 'Mapping[str, Any] | Pairs',
  attributes: 'Any',
  quotas: 'Iterable[Mapping[str, Any]]',
  answer: 'Any',
};
const TYPE_BY_JSON = {
  string: 'str',
  integer: 'int',
  number: 'float',
  boolean: 'bool',
  array: 'Sequence[Any]',
  object: 'Mapping[str, Any]',
};

/** A function's first argument is the matrix. Any function takes any `type`, since a choice may set it. */
const SET_APART = ['matrix', 'type'];

const snakeCase = (name) => name.replace(/[A-Z]/g, '_$&').toLowerCase();

function typeOfJson({ anyOf, enum: names, const: name, type }) {
  if (anyOf) return [...new Set(anyOf.map(typeOfJson))].join(' | ');
  const literals = names ?? (name === undefined ? undefined : [name]);
  if (literals) return `Literal[${literals.map((text) => JSON.stringify(text)).join(', ')}]`;
  return TYPE_BY_JSON[type] ?? 'Any';
}

const typeOf = (schema) => typeOfJson(z.toJSONSchema(schema));

function keywordsOf(kind, { shape }) {
  const fields = fieldsWith(kind).filter(([name]) => !SET_APART.includes(name));
  const forms = Object.fromEntries(fields.map(([name, { form }]) => [name, form]));
  const members = Object.entries(MEMBER_PARAMETERS).filter(([, { field }]) => field in forms);
  const parts = Object.entries(PARTS).filter(
    ([name, { lists, pairing }]) => lists !== 'pairs' && !(name in forms) && (kind !== 'pairing' || pairing),
  );
  return [
    ['type', typeOf(fileQuerySchema.shape.type)],
    ...fields.map(([name, { form }]) => [name, TYPE_BY_FORM[form] ?? typeOf(shape[name])]),
    ...members.map(([name, { field }]) => [
      name,
      TYPE_BY_FORM[forms[field]] === 'Amount' ? 'Amount' : typeOf(fileQuerySchema.shape[name]),
    ]),
    ...parts.map(([name]) => [name, 'Any']),
  ];
}

function typedDict(head, about, keywords) {
  const lines = keywords.map(
    ([name, type]) => `    ${snakeCase(name)}: ${type}${type === 'Any' ? '' : ' | None'}`,
  );
  return `class ${head}:\n    """${about}"""\n\n${lines.join('\n')}`;
}

function dictionary(name, about, entries) {
  const lines = entries.map(([key, value]) => `    "${snakeCase(key)}": ${value},`);
  return `# ${about}\n${name} = {\n${lines.join('\n')}\n}`;
}

export function pythonFields() {
  const forms = new Map([...fieldsWith('stable'), ...fieldsWith('pairing'), ...fieldsWith('sides')]);
  const classes = [
    typedDict(
      'FileOptions(TypedDict, total=False)',
      'How a file or a frame is read.',
      Object.entries(readingParameters).map(([name, schema]) => [name, typeOf(schema)]),
    ),
    typedDict(
      'Options(FileOptions, total=False)',
      'The fields of a problem with two sides. None is the same as leaving one out.',
      keywordsOf('sides', problemSchema),
    ),
    typedDict(
      'PairingOptions(FileOptions, total=False)',
      'The fields of a pairing. None is the same as leaving one out.',
      keywordsOf('pairing', pairingSchema),
    ),
    typedDict(
      'StableOptions(FileOptions, total=False)',
      'The fields of a stable matching. None is the same as leaving one out.',
      keywordsOf('stable', stableSchema),
    ),
  ];
  const tables = [
    dictionary(
      'FORMS',
      "The form of each field's value.",
      [...forms].map(([name, { form }]) => [name, `"${form}"`]),
    ),
    dictionary(
      'MEMBERS',
      'The keywords that give one member of a field.',
      Object.entries(MEMBER_PARAMETERS).map(([name, { field, member }]) => [
        name,
        `("${snakeCase(field)}", "${member}")`,
      ]),
    ),
    dictionary(
      'PARTS',
      'The files that may come beside the main one, and what each lists.',
      Object.entries(PARTS).map(([name, { lists }]) => [name, `"${lists}"`]),
    ),
  ];
  return `"""Written by \`npm run generate\` from src/model/fields.ts. Do not edit."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from os import PathLike
from typing import IO, Any, Literal, TypeAlias, TypedDict

from numpy.typing import ArrayLike

Amount: TypeAlias = ArrayLike | Mapping[str, Any]
File: TypeAlias = str | PathLike[str] | bytes | IO[Any]
# An earlier answer, a file, or any list or array of pairs.
Pairs: TypeAlias = Any

${tables.join('\n\n')}


${classes.join('\n\n\n')}
`;
}
