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
  | 'milliseconds'
  | 'type'
  | 'pairingType'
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
  | 'load'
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

/** A field of a problem with two sides that holds one value, and so may stand in a query string as it is. */
function single<Name extends Form>(
  form: Name,
  about: string,
): Record<'sides' | 'query', { form: Name; about: string }> {
  return { sides: use(form, about), query: use(form, about) };
}

const LIMIT = 'Pairs with a worse value are not allowed, unless they are locked.';
const TIGHTEST = '`tightest` makes the worst pair as good as it can be, and then the total.';
const ENDS =
  'What a number in a list of pairs is: an index from 0, the default, or the id with those digits.';
const TIME_LIMIT = 'Counted from the end of the upload, queue included.';

export const FIELDS = {
  type: {
    sides: use('type', 'Picks the defaults. It may not contradict /v1/assignment or /v1/max-weight.'),
    pairing: use('pairingType', 'Needed on every route but /v1/pairing.'),
    query: use('anyType', 'Picks the kind of problem and its defaults. It may not contradict the route.'),
  },
  objective: {
    ...single('objective', 'By default `min` for assignment, and `max` for max-weight.'),
    pairing: use('objective', 'By default `min`.'),
  },
  size: {
    ...single(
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
    sides: use('vertices', 'The number of rows, or their unique ids.'),
    query: use('count', 'The number of rows.'),
  },
  cols: {
    sides: use('vertices', 'The number of columns, or their unique ids.'),
    query: use('count', 'The number of columns.'),
  },
  members: {
    pairing: use('vertices', 'The number of members, or their unique ids.'),
    query: use('count', 'Pairing: the number of members.'),
  },
  twoSides: single('boolean', 'The rows and the columns are different things, although they share ids.'),
  ends: { ...single('ends', ENDS), pairing: use('ends', ENDS) },
  rowLoad: {
    sides: use('load', 'How many pairs each row is in.'),
    query: use('quantity', 'Exactly how many pairs each row is in.'),
    members: {
      rowMin: { member: 'min', ...use('quantity', 'Each row is in at least so many pairs.') },
      rowMax: { member: 'max', ...use('quantity', 'Each row is in at most so many pairs.') },
    },
  },
  colLoad: {
    sides: use('load', 'How many pairs each column is in.'),
    query: use('quantity', 'Exactly how many pairs each column is in.'),
    members: {
      colMin: { member: 'min', ...use('quantity', 'Each column is in at least so many pairs.') },
      colMax: { member: 'max', ...use('quantity', 'Each column is in at most so many pairs.') },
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
  rowAttributes: { sides: use('attributes', "The rows' groups, for quotas.") },
  colAttributes: { sides: use('attributes', "The columns' groups, for quotas.") },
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
    sides: use('pairs', '`[row, col]` pairs that must not be used.'),
    pairing: use('pairs', '`[a, b]` pairs that must not be used.'),
    part: 'Pairs that must not be used, by id.',
  },
  keep: {
    sides: use(
      'chargedPairs',
      'Each of these pairs that is allowed and not used is charged `penalty`. It may name those who have left.',
    ),
    members: {
      keepPenalty: {
        member: 'penalty',
        ...use('quantity', 'Charged for each pair to keep that is not used.'),
      },
    },
    part: 'Pairs to keep if possible, such as an earlier CSV answer. A change needs a penalty.',
  },
  pairLoad: single('pairLoad', 'How often a pair may be used. By default once.'),
  quotas: { sides: use('quotas', 'Bounds on the number of pairs that touch each group of an attribute.') },
  alternates: single('alternates', 'Lists so many next-best pairs for each row.'),
  algorithm: single('algorithm', 'By default `auto`, the fastest.'),
  trace: single('boolean', 'Adds the steps of `hungarian` or `naive`, for small problems.'),
  timeLimitMs: { ...single('milliseconds', TIME_LIMIT), pairing: use('milliseconds', TIME_LIMIT) },
  onTimeLimit: single(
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
    sides: use('matrix', 'Rows of values. `null` is a pair that is not allowed.'),
    pairing: use(
      'matrix',
      'Square and symmetric, or one triangle with `null` in the other. The diagonal is ignored.',
    ),
  },
  edges: {
    sides: use('edges', 'The allowed pairs, as `[row, col, value]`.'),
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

/** Exactly one of these gives a problem's values. */
export const VALUE_FIELDS = ['matrix', 'edges', 'points'] as const;

/** The form of a field in either kind of problem, or undefined for a name that is no field. */
export function formOf(name: string): Form | undefined {
  const field: Field = Object.hasOwn(FIELDS, name) ? FIELDS[name as FieldName] : {};
  return (field.sides ?? field.pairing)?.form;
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
  lists: 'vertices' | 'pairs' | 'points';
  about: string;
  /** What it holds in a pairing, if a pairing takes it. */
  pairing?: string;
}

/** A part that lists pairs may be given several times, and the lists add up. */
export type PairPart = FieldWith<'part'>;
export type PartName = 'rowTable' | 'colTable' | PairPart | 'rowPoints' | 'colPoints';

const pairParts = Object.fromEntries(
  fieldsWith('part').map(([name, about]): [string, Part] => [
    name,
    { lists: 'pairs', about, pairing: 'pairing' in FIELDS[name] ? about : undefined },
  ]),
) as Record<PairPart, Part>;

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
  ...pairParts,
  rowPoints: {
    lists: 'points',
    about: 'Coordinates of the rows, in the place of the main file. They need a metric.',
    pairing: 'Coordinates of the members, in the place of the main file. They need a metric.',
  },
  colPoints: { lists: 'points', about: 'Coordinates of the columns.' },
};

export const PART_NAMES = Object.keys(PARTS) as PartName[];
export const PAIR_PARTS = Object.keys(pairParts) as PairPart[];
