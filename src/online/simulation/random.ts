import { createCipheriv, createHash } from 'node:crypto';

/** Uniform in [0, 1), with 53 bits. */
export type Random = () => number;

const BLOCK = Buffer.alloc(2 ** 14);

/** The key stream of AES in counter mode: fast, and the same on every machine. */
export function seededRandom(seed: string): Random {
  const cipher = createCipheriv('aes-256-ctr', createHash('sha256').update(seed).digest(), Buffer.alloc(16));
  let bytes = Buffer.alloc(0);
  let offset = 0;
  return () => {
    if (offset === bytes.length) {
      bytes = cipher.update(BLOCK);
      offset = 0;
    }
    offset += 8;
    return (bytes.readUInt32LE(offset - 8) * 2 ** 21 + (bytes.readUInt32LE(offset - 4) >>> 11)) / 2 ** 53;
  };
}

export function shuffle(items: Int32Array, random: Random): void {
  for (let last = items.length - 1; last > 0; last--) {
    const other = Math.floor(random() * (last + 1));
    const item = items[last];
    items[last] = items[other];
    items[other] = item;
  }
}
