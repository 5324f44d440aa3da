export const SQUARE = {
  matrix: [
    [4, 1, 3],
    [2, 0, 5],
    [3, 2, 2],
  ],
};

/** Under `WITH_FAULTS`, a problem that runs until it is stopped, or until `file` exists. */
export const heldProblem = (file = '') => ({
  ...SQUARE,
  rows: [`hold-the-worker:${file}`, 'b', 'c'],
  algorithm: 'hungarian' as const,
});

/** A `fetch` whose replies from URLs that end in `path` are changed by `forge`. */
export function forging(path: string, forge: (body: ReturnType<typeof JSON.parse>) => void): typeof fetch {
  return async (url, init) => {
    const response = await fetch(url, init);
    if (!String(url).endsWith(path)) return response;
    const body = await response.json();
    forge(body);
    return Response.json(body);
  };
}

export async function collect<Item>(items: AsyncIterable<Item>): Promise<Item[]> {
  const list: Item[] = [];
  for await (const item of items) list.push(item);
  return list;
}
