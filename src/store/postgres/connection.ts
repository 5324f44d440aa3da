import type { PoolConfig } from 'pg';

export const CONNECT_TIMEOUT_MS = 3000;
export const QUERY_TIMEOUT_MS = 5000;

/** The settings of every connection to `url`. `options` are added to those that the URL has. */
export function connectionConfig(url: string, options = ''): PoolConfig {
  // pg lets `options` in a URL replace ours, so they are taken out of it.
  const [base, query = ''] = url.split(/\?(.*)/s);
  const parameters = new URLSearchParams(query);
  const theirs = parameters.get('options') ?? '';
  parameters.delete('options');
  return {
    connectionString: theirs ? `${base}?${parameters}` : url,
    options: `${theirs} ${options}`.trim(),
    fallback_application_name: 'matchproof',
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    query_timeout: QUERY_TIMEOUT_MS,
    // A frozen replica must not hold locks that the others need.
    idle_in_transaction_session_timeout: 30_000,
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
