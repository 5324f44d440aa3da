/**
 * Gives the same text for ids that a person would take for one. Case is ignored only in words, as it is often all
 * that tells keys apart.
 */
export function likeness(id: string): string {
  const plain = plainForm(id);
  const isWords = plain.length > 2 && /^(?:(?:\p{Lu}+|\p{Lu}?\p{Ll}+)(?:[ .-]+|$))+$/u.test(plain);
  return isWords ? plain.toLowerCase().replace(/\.$/, '') : plain;
}

function plainForm(id: string): string {
  const plain = /^[!-~]*$/.test(id)
    ? id
    : id
        .normalize('NFKC')
        .replace(/\s+/g, ' ')
        .replace(/\p{Cf}/gu, '');
  return /^\d+\.0+$/.test(plain) ? plain.slice(0, plain.indexOf('.')) : plain;
}

/** Normalises what people type into a form or a second table, where case and spacing mean nothing. */
export const typedForm = (id: string): string =>
  plainForm(id)
    .toLowerCase()
    .replace(/(?<=\p{L})\.$/u, '');

/** Finds an id by what a person typed: exactly, or else as the only id that looks the same. */
export class IdFinder {
  readonly ids: string[] = [];
  private readonly indexOfId = new Map<string, number>();
  /** A form that several ids share has the index -1. */
  private readonly indexOfForm = new Map<string, number>();

  constructor(
    ids: Iterable<string>,
    private readonly exact: boolean,
  ) {
    for (const id of ids) this.add(id);
  }

  add(id: string): number {
    const index = this.ids.push(id) - 1;
    this.indexOfId.set(id, index);
    if (this.exact) return index;
    const form = typedForm(id);
    this.indexOfForm.set(form, this.indexOfForm.has(form) ? -1 : index);
    return index;
  }

  /** Returns the id that a text stands for. A text that is like no id is added as one. */
  spellingOf(text: string): string {
    return this.ids[this.find(text)] ?? this.ids[this.add(text)];
  }

  /** Returns those of a side table's ids that are not here yet. */
  lacking(listed: string[] = []): string[] {
    return listed.filter((id) => this.find(id) < 0);
  }

  /** Returns -1 if no id matches. */
  find(text: string): number {
    return this.indexOfId.get(text) ?? this.indexOfForm.get(typedForm(text)) ?? -1;
  }
}
