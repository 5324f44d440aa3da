// DATABASE_URL as libpq reads it, so that one URL serves psql, pg_dump and us. pg's own reader knows one host only,
// and takes every sslmode as verify-full.
import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { unescape as decode } from 'node:querystring';
import type { ConnectionOptions, SecureVersion } from 'node:tls';
import { StoreRefusal } from '../database.js';

/** The keys are libpq's keywords, such as `dbname` and `sslmode`. */
export type Parameters = Record<string, string | undefined>;

export interface Address {
  host: string;
  port: number;
}

interface DatabaseUrl {
  addresses: Address[];
  /** Whether to use TLS, for each try at one address. */
  encryption: boolean[];
  parameters: Parameters;
}

const URL_PARTS = /^postgres(?:ql)?:\/\/(?:((?:(?!\?\w+=)[^/])*)@)?([^/?]*)(?:\/([^?]*))?(?:\?(.*))?$/s;
const ADDRESS = /^(?:\[(.*)\]|([^:]*))(?::(.*))?$/s;
const ENCRYPTION: Record<string, boolean[]> = {
  disable: [false],
  allow: [false, true],
  prefer: [true, false],
  require: [true],
  'verify-ca': [true],
  'verify-full': [true],
};
const TLS_VERSIONS = ['TLSv1', 'TLSv1.1', 'TLSv1.2', 'TLSv1.3'];

/** libpq's keywords that take any text. Those of the last two lines tune a connection, and are ignored. */
const FREE_KEYWORDS = `host port user password dbname options application_name passfile
  sslrootcert sslcert sslkey sslpassword sslcrl
  connect_timeout keepalives keepalives_idle keepalives_interval keepalives_count tcp_user_timeout client_encoding
  fallback_application_name sslcompression sslsni krbsrvname gsslib gssdelegation load_balance_hosts`.split(
  /\s+/,
);

/**
 * libpq's other keywords, with the values that we honour. Any other value asks for a kind of server or a safeguard that
 * we lack.
 */
const VALUES: Record<string, string[]> = {
  sslmode: Object.keys(ENCRYPTION),
  sslnegotiation: ['postgres', 'direct'],
  channel_binding: ['disable', 'prefer', 'require'],
  ssl_min_protocol_version: TLS_VERSIONS,
  ssl_max_protocol_version: TLS_VERSIONS,
  target_session_attrs: ['any', 'read-write', 'primary'],
  gssencmode: ['disable', 'prefer'],
  sslcertmode: ['allow'],
  hostaddr: [],
  service: [],
  replication: [],
  requirepeer: [],
  require_auth: [],
  sslcrldir: [],
};
const KEYWORDS = [...FREE_KEYWORDS, ...Object.keys(VALUES)];

/** pg reads the variables for the user, the password and the database itself. */
const IN_ENVIRONMENT = ['host', 'port', 'sslrootcert', 'sslcert', 'sslkey', 'sslcrl', ...Object.keys(VALUES)];

const variableOf = (keyword: string): string =>
  keyword === 'require_auth' ? 'PGREQUIREAUTH' : `PG${keyword.replaceAll('_', '').toUpperCase()}`;

/** The message repeats no part of the URL, as a password with a bare / or ? may end up in any of them. */
function refusal(fault: string): StoreRefusal {
  return new StoreRefusal(`DATABASE_URL: ${fault}.`, 'its URL is faulty');
}

function checkValues(parameters: Parameters): void {
  for (const [keyword, values] of Object.entries(VALUES)) {
    const value = parameters[keyword];
    if (value === undefined || values.includes(value)) continue;
    const name = `${keyword} (or ${variableOf(keyword)})`;
    throw refusal(
      values.length > 0 ? `${name} must be one of ${values.join(', ')}` : `${name} is not supported`,
    );
  }
}

/**
 * A bare / or ? in a password ends the login early. Its start would be taken for a host or a port, and be logged as one.
 * The login's own @ then stands in the database's name, or in the query with the true address after it.
 */
function checkLoginIsWhole(url: string): void {
  const [, , , dbname = '', query = ''] = URL_PARTS.exec(url) ?? [];
  const mayHavePassword = /\/\/[^?]*:/.test(url);
  if (dbname.includes('@') || (mayHavePassword && /@[^&]*[/:?]/.test(query)))
    throw refusal(
      'it has an @ after the host. Write the / ? and @ in a password or a name as %2F %3F and %40',
    );
}

export function readDatabaseUrl(url: string, environment: NodeJS.ProcessEnv = process.env): DatabaseUrl {
  checkLoginIsWhole(url);
  const parameters: Parameters = Object.fromEntries([...loginOf(url), ...queryOf(url).map(checkedPair)]);
  // An empty mode is most likely a variable that was not set, and must not pass for the default.
  for (const keyword of IN_ENVIRONMENT)
    if (parameters[keyword] === undefined || (!parameters[keyword] && !VALUES[keyword]))
      parameters[keyword] = environment[variableOf(keyword)] || undefined;
  if (parameters.sslrootcert === 'system') parameters.sslmode ??= 'verify-full';
  const mustEncrypt = parameters.sslnegotiation === 'direct' || environment.PGREQUIRESSL === '1';
  parameters.sslmode ??= mustEncrypt ? 'require' : 'prefer';
  checkValues(parameters);
  const encryption = ENCRYPTION[parameters.sslmode];
  if (parameters.sslrootcert === 'system' && parameters.sslmode !== 'verify-full')
    throw refusal('sslrootcert=system needs sslmode=verify-full');
  if (parameters.sslnegotiation === 'direct' && encryption.includes(false))
    throw refusal('sslnegotiation=direct needs an sslmode of require or above');

  const hosts = (parameters.host ?? '').split(',');
  const ports = (parameters.port ?? '').split(',').map((port) => Number(port || 5432));
  if (!ports.every((port) => Number.isInteger(port) && port > 0 && port < 65_536))
    throw refusal('a port must be a number up to 65535');
  if (ports.length > 1 && ports.length !== hosts.length) throw refusal('give one port, or one for each host');
  const addresses = hosts.map((host, at) => ({ host: host || 'localhost', port: ports[at] ?? ports[0] }));
  return { addresses, encryption, parameters };
}

type Pair = [keyword: string, value: string];

function loginOf(url: string): Pair[] {
  const [, login = '', authority = '', dbname = ''] = URL_PARTS.exec(url) ?? [];
  const [user, password = ''] = login.split(/:(.*)/s);
  const addresses = authority.split(',').map((address) => ADDRESS.exec(address) ?? []);
  const host = addresses.map(([, bracketed, name]) => bracketed ?? name).join();
  const port = addresses.map((parts) => parts[3]).join();
  return Object.entries({ user, password, host, port, dbname }).map(([name, value]) => [name, decode(value)]);
}

function queryOf(url: string): [name: string, value?: string][] {
  const query = URL_PARTS.exec(url)?.[4];
  return (query ? query.replace(/&$/, '').split('&') : []).map((pair) => {
    const [name, value] = pair.split(/=(.*)/s);
    // To libpq a + is no space, but URLSearchParams writes those of `options` so.
    return [decode(name), value && decode(name === 'options' ? value.replaceAll('+', ' ') : value)];
  });
}

function checkedPair([name, value]: [string, string?], position: number): Pair {
  const place = `parameter ${position + 1} of the query`;
  if (value === undefined) throw refusal(`${place} has no "="`);
  if (name === 'ssl' && value === 'true') return ['sslmode', 'require'];
  if (name === 'requiressl') return ['sslmode', value === '1' ? 'require' : 'prefer'];
  // This happens when a second ? stands in the place of an &, and would hide the next parameter.
  if (value.includes('=') && !['options', 'password', 'sslpassword'].includes(name))
    throw refusal(`${place} has a second "="`);
  if (KEYWORDS.includes(name)) return [name, value];
  const start = name.toLowerCase().slice(0, 5);
  const meant =
    name === 'ssl' ? 'sslmode' : KEYWORDS.find((keyword) => start.length === 5 && keyword.startsWith(start));
  throw refusal(`${place} is not one that libpq knows${meant ? `. It may be meant as ${meant}` : ''}`);
}

const usualFile = (name: string): string => join(homedir(), '.postgresql', name);

/** Whether a connection with TLS checks the server's certificate. */
export function verifiesServer({ sslmode = '', sslrootcert }: Parameters): boolean {
  return sslmode.startsWith('verify') || sslrootcert !== undefined || existsSync(usualFile('root.crt'));
}

/** Reads the certificates from their files. Where libpq would ask for a root certificate, Node's own are trusted. */
export function tlsOptionsOf(parameters: Parameters): ConnectionOptions {
  const { sslmode, sslrootcert, sslpassword } = parameters;
  const read = (path: string | undefined, usualName: string): Buffer | undefined => {
    const usual = usualFile(usualName);
    return path || existsSync(usual) ? readFileSync(path ?? usual) : undefined;
  };
  const ca = sslrootcert === 'system' ? undefined : read(sslrootcert, 'root.crt');
  return {
    ca,
    crl: ca && read(parameters.sslcrl, 'root.crl'),
    cert: read(parameters.sslcert, 'postgresql.crt'),
    key: read(parameters.sslkey, 'postgresql.key'),
    passphrase: sslpassword,
    minVersion: parameters.ssl_min_protocol_version as SecureVersion | undefined,
    maxVersion: parameters.ssl_max_protocol_version as SecureVersion | undefined,
    rejectUnauthorized: verifiesServer(parameters),
    // Anybody can get a certificate from a public authority, so only a private one vouches without the name.
    ...(ca && sslmode !== 'verify-full' && { checkServerIdentity: () => undefined }),
  };
}

/**
 * Gives what may be logged of an error: its code and message, without the password. The error itself may carry the
 * whole client, or the values of a row.
 */
export function describeError(error: unknown, url: string): string {
  const { code, message } = error as NodeJS.ErrnoException;
  const text = [code, message].filter(Boolean).join(': ');
  const passwords = [...loginOf(url), ...queryOf(url)].filter(([name]) => name.endsWith('password'));
  const secrets = [/^[^:]*:\/\/[^:]*:(.+)@/s.exec(url)?.[1], ...passwords.map(([, value]) => value)];
  return secrets.reduce<string>((rest, secret) => (secret ? rest.replaceAll(secret, '***') : rest), text);
}
