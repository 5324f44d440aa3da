import { createHash, timingSafeEqual } from 'node:crypto';
import { BlockList, isIP } from 'node:net';

/** Only a digest is kept: it gives every comparison one length, and no secret can reach a log through it. */
export interface ApiKey {
  name: string;
  digest: Buffer;
}

const ENTRY = /^([\w.@-]{1,64}):([!-~]+)$/;
const SECRETS_PER_NAME = 2;

function digestOf(secret: string): Buffer {
  return createHash('sha256').update(secret).digest();
}

/** Reads `name:secret` entries, parted by commas or line breaks. A line that starts with # is a comment. */
export function parseApiKeys(text: string, source: string): ApiKey[] {
  const entries = text
    .split(/[\r\n]+/)
    .filter((line) => !line.trim().startsWith('#'))
    .flatMap((line) => line.split(','))
    .map((entry) => entry.trim())
    .filter(Boolean);
  if (entries.length === 0) throw new Error(`${source}: it holds no key. Write name:secret.`);

  const keys: ApiKey[] = [];
  for (const [index, entry] of entries.entries()) {
    const fault = (what: string): Error => new Error(`${source}: entry ${index + 1} ${what}`);
    const match = ENTRY.exec(entry);
    if (!match) {
      throw fault(
        'must be name:secret, with a name of letters, digits and _.@- and an ASCII secret without spaces.',
      );
    }
    const key = { name: match[1], digest: digestOf(match[2]) };
    if (keys.some(({ digest }) => digest.equals(key.digest)))
      throw fault('repeats the secret of an earlier entry.');
    if (keys.filter(({ name }) => name === key.name).length === SECRETS_PER_NAME) {
      throw fault(`gives its name more than ${SECRETS_PER_NAME} secrets.`);
    }
    keys.push(key);
  }
  return keys;
}

/** Compares with every key, so that the time taken tells nothing about any of them. */
export function nameOfSecret(keys: ApiKey[], secret: string): string | undefined {
  const digest = digestOf(secret);
  return keys.filter((key) => timingSafeEqual(key.digest, digest))[0]?.name;
}

const loopback = new BlockList();
loopback.addSubnet('127.0.0.0', 8);
loopback.addAddress('::1', 'ipv6');

export function isLoopback(host: string): boolean {
  const family = isIP(host);
  if (family === 0) return host.toLowerCase() === 'localhost';
  return loopback.check(host, family === 4 ? 'ipv4' : 'ipv6');
}
