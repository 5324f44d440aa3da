import { useEffect, useState } from 'preact/hooks';
import { EXAMPLES } from './examples.js';
import { type Input, isEmpty, NO_INPUT, sourceOfText } from './input.js';

export const OWN = 'Your own';
const STORAGE_KEY = 'matchproof playground 2';

interface Stored {
  name: string;
  /** The visitor's own problem, and each example that they have changed. */
  inputs: Record<string, Input | undefined>;
  /** Their own problems that others have replaced, the newest last. */
  putAside: Input[];
}

const MOST_PUT_ASIDE = 10;

export interface Drafts {
  name: string;
  input: Input;
  isChangedExample: boolean;
  open(name: string): void;
  /** Without an input, an example is as it came. */
  change(input?: Input): void;
  /** Puts a new problem in the place of the visitor's own. */
  start(make: (before: Input) => Input): void;
  /** The problem that the visitor's own has replaced. */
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
  const fresh = { name: EXAMPLES[0].name, inputs: {}, putAside: [] };
  try {
    return JSON.parse(sessionStorage.getItem(STORAGE_KEY) ?? 'null') ?? fresh;
  } catch {
    // The browser forbids storage.
    return fresh;
  }
}

function save(stored: Stored): void {
  try {
    // First, so that a store that is full does not bring back an older problem.
    sessionStorage.removeItem(STORAGE_KEY);
    sessionStorage.setItem(
      STORAGE_KEY,
      JSON.stringify({ ...stored, putAside: stored.putAside.slice(-1) }, (_, value) =>
        value instanceof Blob ? undefined : value,
      ),
    );
  } catch {
    // The page works without it.
  }
}

/** What is typed lasts as long as the tab: people's names should not stay on a shared computer. */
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
        // An example that is as it came has no rules that the visitor could miss.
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
