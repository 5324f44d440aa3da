/** A binary heap of integers, least key first. An item may be in it more than once. */
export class MinHeap {
  size = 0;
  private keys = new Float64Array(8);
  private items = new Int32Array(8);

  get leastKey(): number {
    return this.keys[0];
  }

  get leastItem(): number {
    return this.items[0];
  }

  push(key: number, item: number): void {
    if (this.size === this.keys.length) this.grow();
    const { keys, items } = this;
    let hole = this.size++;
    while (hole > 0) {
      const parent = (hole - 1) >> 1;
      if (keys[parent] <= key) break;
      keys[hole] = keys[parent];
      items[hole] = items[parent];
      hole = parent;
    }
    keys[hole] = key;
    items[hole] = item;
  }

  pop(): number {
    const { keys, items } = this;
    const least = items[0];
    const size = --this.size;
    const key = keys[size];
    let hole = 0;
    for (let child = 1; child < size; child = 2 * hole + 1) {
      child += +(keys[child + 1] < keys[child]);
      if (keys[child] >= key) break;
      keys[hole] = keys[child];
      items[hole] = items[child];
      hole = child;
    }
    keys[hole] = key;
    items[hole] = items[size];
    return least;
  }

  private grow(): void {
    const { keys, items } = this;
    this.keys = new Float64Array(4 * keys.length);
    this.items = new Int32Array(4 * keys.length);
    this.keys.set(keys);
    this.items.set(items);
  }
}
