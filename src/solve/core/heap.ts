/** A binary heap of integers, least key first. An item may be in it more than once, and equal keys come out by rising item. */
export class ExactHeap<Key extends number | bigint> {
  private readonly keys: Key[] = [];
  private readonly items: number[] = [];

  get isEmpty(): boolean {
    return this.items.length === 0;
  }

  get leastKey(): Key {
    return this.keys[0];
  }

  push(key: Key, item: number): void {
    let slot = this.items.length;
    while (slot > 0 && !this.precedes((slot - 1) >> 1, key, item)) slot = this.pull((slot - 1) >> 1, slot);
    this.keys[slot] = key;
    this.items[slot] = item;
  }

  pop(): number {
    const { keys, items } = this;
    const least = items[0];
    const size = items.length - 1;
    const key = keys[size];
    const item = items[size];
    let slot = 0;
    for (let child = 1; child < size; child = 2 * slot + 1) {
      if (child + 1 < size && this.precedes(child + 1, keys[child], items[child])) child++;
      if (!this.precedes(child, key, item)) break;
      slot = this.pull(child, slot);
    }
    keys[slot] = key;
    items[slot] = item;
    keys.pop();
    items.pop();
    return least;
  }

  private precedes(slot: number, key: Key, item: number): boolean {
    return this.keys[slot] < key || (this.keys[slot] === key && this.items[slot] < item);
  }

  private pull(from: number, to: number): number {
    this.keys[to] = this.keys[from];
    this.items[to] = this.items[from];
    return from;
  }
}
