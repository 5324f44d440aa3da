// The one table of a problem's fields. The schemas, the query parameters, the flags, the multipart parts, the complete
// problem and the clients' lists all follow from it. The checkers keep their own list, so that they fail closed.

/** The forms that a field's value takes. request.ts has the schema of each. */
export type Form =
  | 'matrix'
  | 'edges'
  | 'points'
  | 'memberPoints'
  | 'vertices'
  | 'count'
  | 'number'
  | 'quantity'
  | 'boolean'
  | 'text'
  | 'texts'
  | 'milliseconds'
  | 'type'
  | 'pairingType'
  | 'stableType'
  | 'anyType'
  | 'objective'
  | 'size'
  | 'limit'
  | 'limits'
  | 'pairLoad'
  | 'alternates'
  | 'onTimeLimit'
  | 'algorithm'
  | 'ends'
  | 'goals'
  | 'favour'
  | 'load'
  | 'closableLoad'
  | 'quantityOrTightest'
  | 'range'
  | 'amountOrColumn'
  | 'pairValues'
  | 'pairDemand'
  | 'differences'
  | 'amount'
  | 'amountOrSteps'
  | 'pairs'
  | 'chargedPairs'
  | 'attributes'
  | 'quotas'
  | 'answer';

/** One way to give a field. */
export interface Use {
  form: Form;
  about: string;
}

export interface Field {
  /** In a problem with two sides. */
  sides?: Use;
  /** In a pairing. */
  pairing?: Use;
  /** In a stable matching. */
  stable?: Use;
  /** As one value, in a query string or a flag. */
  query?: Use;
  /** Further query parameters, each of which gives one member of the field. */
  members?: Record<string, Use & { member: string }>;
  /** What a file holds that is sent as the part of this name. */
  part?: string;
}

function use<Name extends Form>(form: Name, about: string): { form: Name; about: string } {
  return { form, about };
}

/** A field that means the same in each of these columns of the table. */
function alike<Name extends Form, Column extends 'sides' | 'pairing' | 'stable' | 'query'>(
  columns: Column[],
  form: Name,
  about: string,
): Record<Column, { form: Name; about: string }> {
  return Object.fromEntries(columns.map((column) => [column, use(form, about)])) as never;
}

/** A field that holds one value may stand in a query string as it is. */
const SINGLE: ('sides' | 'query')[] = ['sides', 'query'];

const LIMIT = 'Pairs with a worse value are not allowed, unless they are locked.';
const TIGHTEST = '`tightest` makes the worst pair as good as it can be, and then the total.';
const ENDS =
  'What a number in a list of pairs is: an index from 0, the default, or the id with those digits.';
const ATTRIBUTES = 'texts or numbers, for quotas, `same`, `different` and `within`.';
const TIME_LIMIT = 'Counted from the end of the upload, queue included.';

export const FIELDS = {
  type: {
    sides: use('type', 'Picks the defaults. It may not contradict /v1/assignment or /v1/max-weight.'),
    pairing: use('pairingType', 'Needed on every route but /v1/pairing.'),
    stable: use('stableType', 'Needed on every route but /v1/stable.'),
    query: use('anyType', 'Picks the kind of problem and its defaults. It may not contradict the route.'),
  },
  objective: {
    ...alike(SINGLE, 'objective', 'By default `min` for assignment, and `max` for max-weight.'),
    ...alike(['pairing', 'stable'], 'objective', 'By default `min`.'),
  },
  size: {
    ...alike(
      SINGLE,
      'size',
      '`full` fills the smaller side; `maximum` takes as many pairs as possible, then the best total; `any` takes the best total; an integer asks for exactly that many pairs. ' +
        'The default is `any` with a penalty or for max-weight, else `maximum` where a load has a `min`, else `full`. With `limit` alone there is none.',
    ),
    pairing: use(
      'size',
      '`full` pairs everyone; `maximum`, the default, takes as many pairs as possible, then the best total; `any` takes the best total; an integer asks for exactly that many pairs.',
    ),
  },
  rows: {
    ...alike(['sides', 'stable'], 'vertices', 'The number of rows, or their unique ids.'),
    query: use('count', 'The number of rows.'),
  },
  cols: {
    ...alike(['sides', 'stable'], 'vertices', 'The number of columns, or their unique ids.'),
    query: use('count', 'The number of columns.'),
  },
  members: {
    pairing: use('vertices', 'The number of members, or their unique ids.'),
    query: use('count', 'Pairing: the number of members.'),
  },
  twoSides: alike(
    [...SINGLE, 'stable'],
    'boolean',
    'The rows and the columns are different things, although they share ids.',
  ),
  ends: alike([...SINGLE, 'pairing', 'stable'], 'ends', ENDS),
  rowLoad: {
    sides: use('load', 'How many pairs each row is in.'),
    query: use('quantity', 'Exactly how many pairs each row is in.'),
    members: {
      rowMin: { member: 'min', ...use('quantity', 'Each row is in at least so many pairs.') },
      rowMax: { member: 'max', ...use('quantity', 'Each row is in at most so many pairs.') },
    },
  },
  colLoad: {
    sides: use(
      'closableLoad',
      'How many pairs each column is in, or with demands how much of those it takes.',
    ),
    stable: use('load', '`{max}`: how many rows each column takes.'),
    query: use('quantity', 'Exactly how many pairs each column is in.'),
    members: {
      colMin: { member: 'min', ...use('quantity', 'Each column is in at least so many pairs.') },
      colMax: {
        member: 'max',
        ...use(
          'quantityOrTightest',
          'Each column is in at most so many pairs. `tightest` finds the least that will do.',
        ),
      },
      colOrNone: {
        member: 'orNone',
        ...use('boolean', 'A column may also have no pair at all, whatever its least load.'),
      },
    },
  },
  rowPenalty: {
    sides: use('amountOrSteps', "Charged for each unit of a row's `max` left unused."),
    query: use('number', 'Charged for each row left unmatched.'),
  },
  colPenalty: {
    sides: use('amountOrSteps', "Charged for each unit of a column's `max` left unused."),
    query: use('number', 'Charged for each column left unmatched.'),
  },
  penalty: {
    pairing: use('amount', 'Charged for a member who is left single.'),
    query: use('number', 'Pairing: charged for each member left single.'),
  },
  rowDemand: alike(
    SINGLE,
    'amountOrColumn',
    "How much of a column's load each row takes, such as its hours. By default 1.",
  ),
  pairDemand: alike(
    SINGLE,
    'pairDemand',
    'In the place of `rowDemand`: one for each pair, or `values` where the values are the demands.',
  ),
  colOpenCost: {
    sides: use('amount', 'Charged for each column that has a pair.'),
    query: use('number', 'Charged for each column that has a pair.'),
  },
  colsOpen: {
    sides: use('range', 'How many columns have a pair.'),
    members: {
      colsOpenMin: { member: 'min', ...use('count', 'At least so many columns have a pair.') },
      colsOpenMax: { member: 'max', ...use('count', 'At most so many columns have a pair.') },
    },
  },
  rowAttributes: { sides: use('attributes', `The rows' ${ATTRIBUTES}`) },
  colAttributes: alike(['sides', 'stable'], 'attributes', `The columns' ${ATTRIBUTES}`),
  memberAttributes: {
    pairing: use('attributes', "The members' texts or numbers, for `same`, `different` and `within`."),
  },
  same: alike(
    [...SINGLE, 'pairing'],
    'texts',
    'A pair is allowed only where its two ends have the same value of each of these attributes.',
  ),
  different: alike(
    [...SINGLE, 'pairing'],
    'texts',
    'A pair is allowed only where its two ends differ in each of these attributes.',
  ),
  within: alike(
    [...SINGLE, 'pairing'],
    'differences',
    'A pair is allowed only where its two ends differ by at most so much in each of these attributes.',
  ),
  limit: {
    sides: use('limits', `${LIMIT} One number, or an amount with one for each row. ${TIGHTEST}`),
    pairing: use('number', LIMIT),
    query: use('limit', `${LIMIT} ${TIGHTEST}`),
  },
  locked: {
    sides: use('pairs', '`[row, col]` pairs that must be used.'),
    pairing: use('pairs', '`[a, b]` pairs that must be used.'),
    part: 'Pairs that must be used, by id.',
  },
  forbidden: {
    ...alike(['sides', 'stable'], 'pairs', '`[row, col]` pairs that must not be used.'),
    pairing: use('pairs', '`[a, b]` pairs that must not be used.'),
    part: 'Pairs that must not be used, by id.',
  },
  keep: {
    sides: use(
      'chargedPairs',
      'Each of these pairs that is allowed and not used is charged `penalty`. With no penalty, as many as can be are used. It may name those who have left.',
    ),
    members: {
      keepPenalty: {
        member: 'penalty',
        ...use('quantity', 'Charged for each pair to keep that is not used.'),
      },
    },
    part: 'Pairs to keep if possible, such as an earlier CSV answer.',
  },
  pairLoad: alike(SINGLE, 'pairLoad', 'How often a pair may be used. By default once.'),
  quotas: {
    sides: use('quotas', 'Bounds on the number of pairs that touch each group of an attribute.'),
    stable: use('quotas', 'Only `{cols, max}`, on one attribute whose columns value a row alike.'),
  },
  goals: alike(SINGLE, 'goals', 'What matters more than the total, most important first.'),
  draw: alike(
    [...SINGLE, 'stable'],
    'text',
    'Settles ties by lot, so that the order of the input does not matter. Any text will do.',
  ),
  whyNot: alike(
    ['sides', 'stable'],
    'pairs',
    'Up to 20 `[row, col]` pairs. The answer says what each would cost, and who would have to move.',
  ),
  colValues: {
    stable: use('pairValues', 'How each column values the rows. `null`, or no edge, is not acceptable.'),
  },
  priority: alike(
    ['stable', 'query'],
    'amountOrColumn',
    'Stable matching, in the place of `colValues`: an amount over the rows that all columns share, such as marks.',
  ),
  colObjective: alike(
    ['stable', 'query'],
    'objective',
    'Stable matching: whether the columns prefer low or high values.',
  ),
  favour: alike(['stable', 'query'], 'favour', 'Stable matching: whose best it is. By default `rows`.'),
  alternates: alike(SINGLE, 'alternates', 'Lists so many next-best pairs for each row.'),
  algorithm: alike(SINGLE, 'algorithm', 'By default `auto`, the fastest.'),
  trace: alike(SINGLE, 'boolean', 'Adds the steps of `hungarian` or `naive`, for small problems.'),
  timeLimitMs: alike([...SINGLE, 'pairing', 'stable'], 'milliseconds', TIME_LIMIT),
  onTimeLimit: alike(
    SINGLE,
    'onTimeLimit',
    '`best` answers with the best solution so far, and its proven gap, when the time runs out.',
  ),
  warmStart: {
    sides: use(
      'answer',
      'An earlier answer, as a hint. It is aligned by id, and what does not fit is ignored.',
    ),
  },
  matrix: {
    ...alike(['sides', 'stable'], 'matrix', 'Rows of values. `null` is a pair that is not allowed.'),
    pairing: use(
      'matrix',
      'Square and symmetric, or one triangle with `null` in the other. The diagonal is ignored.',
    ),
  },
  edges: {
    ...alike(['sides', 'stable'], 'edges', 'The allowed pairs, as `[row, col, value]`.'),
    pairing: use('edges', 'The allowed pairs, as `[a, b, value]`.'),
  },
  points: {
    sides: use('points', 'The value of a pair is the distance between its two points.'),
    pairing: use('memberPoints', 'The value of a pair is the distance between its two points.'),
  },
} as const satisfies Record<string, Field>;

type Table = typeof FIELDS;
export type FieldName = keyof Table;

/** The fields that have this column of the table. */
export type FieldWith<Column extends keyof Field> = {
  [Name in FieldName]: Column extends keyof Table[Name] ? Name : never;
}[FieldName];

export function fieldsWith<Column extends keyof Field>(
  column: Column,
): [name: FieldWith<Column>, entry: NonNullable<Field[Column]>][] {
  const rows: [string, Field][] = Object.entries(FIELDS);
  return rows.flatMap(([name, field]) => (field[column] ? [[name as FieldWith<Column>, field[column]]] : []));
}

export const PROBLEM_FIELDS: FieldWith<'sides'>[] = fieldsWith('sides').map(([name]) => name);
export const PAIRING_FIELDS: FieldWith<'pairing'>[] = fieldsWith('pairing').map(([name]) => name);
export const STABLE_FIELDS: FieldWith<'stable'>[] = fieldsWith('stable').map(([name]) => name);

/** Exactly one of these gives a problem's values. */
export const VALUE_FIELDS = ['matrix', 'edges', 'points'] as const;

/** The form of a field in any kind of problem, or undefined for a name that is no field. */
export function formOf(name: string): Form | undefined {
  const field: Field = Object.hasOwn(FIELDS, name) ? FIELDS[name as FieldName] : {};
  return (field.sides ?? field.pairing ?? field.stable)?.form;
}

/** The query parameters that give one member of a field. */
export const MEMBER_PARAMETERS: Record<string, Use & { field: FieldName; member: string }> =
  Object.fromEntries(
    fieldsWith('members').flatMap(([field, members]) =>
      Object.entries(members).map(([name, entry]) => [name, { ...entry, field }]),
    ),
  );

/** A file that may come beside the main one, or in its place. */
export interface Part {
  lists: 'vertices' | 'groups' | 'pairs' | 'points' | 'values' | 'choices';
  /** It may be given several times, and the files add up. */
  repeats?: true;
  about: string;
  /** What it holds in a pairing, if a pairing takes it. */
  pairing?: string;
}

export type PairPart = FieldWith<'part'>;
export type PartName =
  | 'rowTable'
  | 'colTable'
  | 'groupTable'
  | PairPart
  | 'add'
  | 'pairDemand'
  | 'colChoices'
  | 'rowPoints'
  | 'colPoints';

const pairParts = Object.fromEntries(
  fieldsWith('part').map(([name, about]): [string, Part] => [
    name,
    { lists: 'pairs', repeats: true, about, pairing: 'pairing' in FIELDS[name] ? about : undefined },
  ]),
) as Record<PairPart, Part>;

const ADD = 'A further table of values, which is matched by id and added to the main one.';

export const PARTS: Record<PartName, Part> = {
  rowTable: {
    lists: 'vertices',
    about: 'Ids of rows, with columns such as min, max or penalty. Others are attributes.',
    pairing: 'Ids of members, with a column penalty.',
  },
  colTable: {
    lists: 'vertices',
    about: 'Ids of columns, with columns such as min, max or penalty. Others are attributes.',
  },
  groupTable: {
    lists: 'groups',
    about: 'The values of one attribute, such as supervisors, each with its own min or max.',
  },
  ...pairParts,
  add: { lists: 'values', repeats: true, about: ADD, pairing: ADD },
  pairDemand: {
    lists: 'values',
    about: "A table like the main one, of how much of a column's load each pair takes.",
  },
  colChoices: {
    lists: 'choices',
    about: 'Stable matching: a line for each column, or each group, that names rows, best first.',
  },
  rowPoints: {
    lists: 'points',
    about: 'Coordinates of the rows, in the place of the main file. They need a metric.',
    pairing: 'Coordinates of the members, in the place of the main file. They need a metric.',
  },
  colPoints: { lists: 'points', about: 'Coordinates of the columns.' },
};

export const PART_NAMES = Object.keys(PARTS) as PartName[];
export const PAIR_PARTS = Object.keys(pairParts) as PairPart[];
