/** The client reads at most this far ahead of the service's decisions. */
const MOST_ITEMS = 5000;
const MOST_CHARACTERS = 2 ** 20;

export interface Line<Item> {
  item: Item;
  text: string;
}

function nextTurn(): Promise<void> {
  return new Promise((resolve) => (globalThis.setImmediate ?? setTimeout)(resolve));
}

/** Reads a source as JSON lines in the background, and keeps each line until it is settled. */
export class Backlog<Item> {
  private readonly lines: Line<Item>[] = [];
  private characters = 0;
  private ended = false;
  private failure?: { error: unknown };
  private wakeReader?: () => void;
  private wakeSender?: () => void;

  constructor(source: Iterable<Item> | AsyncIterable<Item>) {
    this.read(source).then(
      () => this.end(),
      (error) => this.fail(error),
    );
  }

  /** Waits for unsettled lines. Gives none at the source's end, and throws there if the source threw. */
  async unsettled(): Promise<Line<Item>[]> {
    if (this.lines.length === 0 && !this.ended) {
      await new Promise<void>((resolve) => {
        this.wakeSender = resolve;
      });
    }
    // A turn of the event loop lets a source that has more at hand add it.
    if (!this.ended && !this.isFull()) await nextTurn();
    if (this.lines.length === 0 && this.failure) throw this.failure.error;
    return [...this.lines];
  }

  settle(count: number): void {
    for (const { text } of this.lines.splice(0, count)) this.characters -= text.length;
    this.wakeReader?.();
  }

  /** Reads no more, and closes the source. */
  end(): void {
    this.ended = true;
    this.wakeReader?.();
    this.wakeSender?.();
  }

  fail(error: unknown): void {
    this.failure ??= { error };
    this.end();
  }

  private isFull(): boolean {
    return this.lines.length >= MOST_ITEMS || this.characters >= MOST_CHARACTERS;
  }

  private async read(source: Iterable<Item> | AsyncIterable<Item>): Promise<void> {
    for await (const item of source) {
      if (this.ended) return;
      // Undefined has no JSON. As null it gets an error of its own, and so keeps its place.
      const text = JSON.stringify(item ?? null);
      this.lines.push({ item, text });
      this.characters += text.length;
      this.wakeSender?.();
      while (this.isFull() && !this.ended) {
        await new Promise<void>((resolve) => {
          this.wakeReader = resolve;
        });
      }
      if (this.ended) return;
    }
  }
}
