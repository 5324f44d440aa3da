import type { PoolConfig } from 'pg';

const CONNECT_TIMEOUT_MS = 3000;
export const QUERY_TIMEOUT_MS = 5000;

// Whatever the server's default, a statement must see what the last holder of its lock wrote.
const OPTIONS = '-c default_transaction_isolation=read\\ committed';

/** A lost connection fails the query that uses it. Unheard, its event would end the process. */
export function ignoreLoss(): void {}

/** The settings of every connection to `url`. `options` are added to those that the URL has. */
export function connectionConfig(url: string, options = ''): PoolConfig {
  // pg lets `options` in a URL replace ours, so they are taken out of it.
  const [base, query = ''] = url.split(/\?(.*)/s);
  const parameters = new URLSearchParams(query);
  const theirs = parameters.get('options') ?? '';
  parameters.delete('options');
  return {
    connectionString: theirs ? `${base}?${parameters}` : url,
    options: `${theirs} ${OPTIONS} ${options}`.trim(),
    fallback_application_name: 'matchproof',
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    query_timeout: QUERY_TIMEOUT_MS,
    // A frozen replica must not hold locks that the others need.
    idle_in_transaction_session_timeout: 10_000,
    // The server gives up before we do, so that abandoned statements do not pile up behind a lock.
    lock_timeout: QUERY_TIMEOUT_MS - 500,
    idleTimeoutMillis: 60_000,
    onConnect: (client) => void client.on('error', ignoreLoss),
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
  };
}

/**
 * What may be logged of an error: its code and message, without the password.
 * The error itself may carry the whole client, or the values of a row.
 */
export function describeError(error: unknown, url: string): string {
  const { code, message } = error as NodeJS.ErrnoException;
  const text = [code, message].filter(Boolean).join(': ');
  const secrets = [/^[^:]*:\/\/[^:]*:(.+)@/s.exec(url)?.[1], /[?&]password=([^&]+)/.exec(url)?.[1]];
  return secrets.reduce<string>((rest, secret) => (secret ? rest.replaceAll(secret, '***') : rest), text);
}
