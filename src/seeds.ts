// All that is drawn from the seed of a session or a simulation. online/ needs no Node, so its callers hand these in.
// Stored sessions and published results depend on every bit, so no recipe here may change.
import { createCipheriv, createHash } from 'node:crypto';

const sha256 = (text: string): Buffer => createHash('sha256').update(text).digest();

export function hashOfSeed(seed: string): string {
  return sha256(seed).toString('hex');
}

/** Gives each id its rank: the first 53 bits of SHA-256 of `seed:id`, over 2^53. */
export function seededRanks(seed: string): (id: string) => number {
  return (id) => {
    const digest = sha256(`${seed}:${id}`);
    return (digest.readUInt32BE(0) * 2 ** 21 + (digest.readUInt32BE(4) >>> 11)) / 2 ** 53;
  };
}

const BLOCK = Buffer.alloc(2 ** 14);

/** Draws numbers in [0, 1) from the key stream of AES in counter mode, which is fast and the same on every machine. */
export function seededRandom(seed: string): () => number {
  const cipher = createCipheriv('aes-256-ctr', sha256(seed), Buffer.alloc(16));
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
