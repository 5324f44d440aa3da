// Node 20 has none of these helpers for lists.

export const indices = (count: number): number[] => Array.from({ length: count }, (_, index) => index);

export const sumOf = (numbers: readonly number[]): number => numbers.reduce((sum, number) => sum + number, 0);

export const areDistinct = (items: readonly unknown[]): boolean => new Set(items).size === items.length;

export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}
