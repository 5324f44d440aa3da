import { useEffect, useState } from 'preact/hooks';
import { recall, remember } from '../tab-storage.js';
import { EXAMPLES } from './examples.js';
import { type Input, isEmpty, NO_INPUT, sourceOfText } from './input.js';

export const OWN = 'Your own';
const STORAGE_KEY = 'matchproof playground 2';

interface Stored {
  name: string;
  /** The visitor's own problem, and each example that they have changed. */
  inputs: Record<string, Input | undefined>;
  /** The visitor's earlier problems, for undo. The newest comes last. */
  putAside: Input[];
}

const MOST_PUT_ASIDE = 10;

export interface Drafts {
  name: string;
  input: Input;
  isChangedExample: boolean;
  open(name: string): void;
  /** With no input, it restores the example. */
  change(input?: Input): void;
  /** Puts a new problem in the place of the visitor's own. */
  start(make: (before: Input) => Input): void;
  /** The problem that `undo` would bring back. */
  replaced?: Input;
  undo(): void;
}

const ORIGINALS = new Map(
  EXAMPLES.map(({ name, text, ...rules }): [string, Input] => [
    name,
    {
      ...NO_INPUT,
      source: sourceOfText(text),
      settings: rules.settings ?? {},
      sides: rules.sides ?? [],
    },
  ]),
);

const inputOf = ({ name, inputs }: Stored): Input => inputs[name] ?? ORIGINALS.get(name) ?? NO_INPUT;

function load(): Stored {
  const text = recall(STORAGE_KEY);
  return text ? JSON.parse(text) : { name: EXAMPLES[0].name, inputs: {}, putAside: [] };
}

function save(stored: Stored): void {
  const withoutFiles = (_: string, value: unknown): unknown => (value instanceof Blob ? undefined : value);
  remember(STORAGE_KEY, JSON.stringify({ ...stored, putAside: stored.putAside.slice(-1) }, withoutFiles));
}

export function useDrafts(): Drafts {
  const [stored, setStored] = useState(load);
  useEffect(() => save(stored), [stored]);
  const { name } = stored;
  return {
    name,
    input: inputOf(stored),
    isChangedExample: name !== OWN && stored.inputs[name] !== undefined,
    open: (other) => setStored((now) => ({ ...now, name: other })),
    change: (input) => setStored((now) => ({ ...now, inputs: { ...now.inputs, [name]: input } })),
    start: (make) =>
      setStored((now) => {
        // The rules of an unchanged example are not the visitor's, so none of them carries over.
        const before = now.inputs[now.name] ?? NO_INPUT;
        const [own, next] = [now.inputs[OWN], make(before)];
        const isReplaced = own && own.source !== next.source && !isEmpty(own.source);
        const putAside = isReplaced ? [...now.putAside, own].slice(-MOST_PUT_ASIDE) : now.putAside;
        return { name: OWN, inputs: { ...now.inputs, [OWN]: next }, putAside };
      }),
    replaced: name === OWN ? stored.putAside.at(-1) : undefined,
    undo: () =>
      setStored(({ inputs, putAside }) => ({
        name: OWN,
        inputs: { ...inputs, [OWN]: putAside.at(-1) },
        putAside: putAside.slice(0, -1),
      })),
  };
}
