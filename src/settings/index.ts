import { readFileSync } from 'node:fs';
import * as z from 'zod';
import { DEFAULT_LIMITS, type ProblemLimits } from '../model/limits.js';
import { type ApiKey, isLoopback, parseApiKeys } from './keys.js';
import { usableCores, usableMemoryBytes } from './machine.js';

export const MEBIBYTE = 2 ** 20;
/** A timer set further ahead than this fires at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;
const SMALLEST_MEMORY_MB = 256;
/** A default pool leaves each worker at least this much of the budget. */
const MEMORY_MB_PER_WORKER = 256;

function whole(min: number, max: number = Number.MAX_SAFE_INTEGER): z.ZodType<number, string> {
  const error = `must be a whole number ${max < Number.MAX_SAFE_INTEGER ? `from ${min} to ${max}` : `of at least ${min}`}`;
  return z
    .string()
    .regex(/^\d+$/, error)
    .transform(Number)
    .refine((value) => value >= min && value <= max, error);
}

const milliseconds = whole(1, LONGEST_TIMER_MS);
const list = z.string().transform((text) => text.split(/[\s,]+/).filter(Boolean));
const isOrigin = (text: string): boolean => text === '*' || URL.parse(text)?.origin === text;
const isHostName = (text: string): boolean => URL.parse(`http://${text}`)?.hostname === text.toLowerCase();

/** conda's compilers export HOST as their target, such as x86_64-conda-linux-gnu or arm64-apple-darwin20.0.0. */
const COMPILER_TARGET =
  /^(x86_64|i[3-6]86|aarch64|arm\w*|p(ower)?pc\w*|s390x|riscv64)-(\w+-)?(linux-(gnu|musl)\w*|darwin[\d.]*|mingw32)$/;

const environmentSchema = z.object({
  MATCHPROOF_HOST: z.string().optional(),
  HOST: z.string().optional(),
  PORT: whole(0, 65535).default(8080),
  DATABASE_URL: z
    .string()
    .regex(/^postgres(ql)?:\/\//, 'must start with postgres://')
    .optional(),
  MATCHPROOF_DATA_DIR: z.string().default('data'),
  MATCHPROOF_LOG_LEVEL: z
    .enum(['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'])
    .default('info'),

  MATCHPROOF_OPEN: z.stringbool('must be true or false').default(false),
  MATCHPROOF_API_KEYS: z.string().optional(),
  MATCHPROOF_API_KEYS_FILE: z.string().optional(),
  MATCHPROOF_ALLOWED_HOSTS: list
    .refine((hosts) => hosts.every(isHostName), 'must list host names, with no scheme or port')
    .default([]),
  MATCHPROOF_CORS_ORIGINS: list
    .refine(
      (origins) => origins.every(isOrigin),
      'must list origins such as https://app.example.com, or be *',
    )
    .default([]),
  MATCHPROOF_RATE_LIMIT: whole(0).default(0),

  MATCHPROOF_WORKERS: whole(1, 256).optional(),
  MATCHPROOF_JOB_WORKERS: whole(1, 256).optional(),
  MATCHPROOF_MEMORY_MB: whole(SMALLEST_MEMORY_MB, 2 ** 20).optional(),
  MATCHPROOF_WARM_UP: z.stringbool('must be true or false').default(true),
  MATCHPROOF_MAX_QUEUE: whole(0).default(256),
  MATCHPROOF_MAX_CONNECTIONS: whole(1).default(4096),
  MATCHPROOF_MAX_BODY_MB: whole(1, DEFAULT_LIMITS.bodyBytes / MEBIBYTE).default(
    DEFAULT_LIMITS.bodyBytes / MEBIBYTE,
  ),

  MATCHPROOF_TIME_LIMIT_MS: milliseconds.default(300_000),
  MATCHPROOF_STALL_TIMEOUT_MS: milliseconds.default(30_000),
  MATCHPROOF_HEARTBEAT_MS: milliseconds.default(15_000),
  MATCHPROOF_KEEP_ALIVE_MS: milliseconds.default(620_000),
  MATCHPROOF_SHUTDOWN_DELAY_MS: whole(0, LONGEST_TIMER_MS).default(0),
  MATCHPROOF_SHUTDOWN_TIMEOUT_MS: milliseconds.default(25_000),

  MATCHPROOF_MAX_OPEN_JOBS: whole(1).default(1000),
  MATCHPROOF_MAX_JOB_STORAGE_MB: whole(1).default(20_480),
  MATCHPROOF_JOB_TTL_SECONDS: whole(1).default(86_400),
  MATCHPROOF_JOB_UNFETCHED_TTL_SECONDS: whole(0).default(0),
  MATCHPROOF_JOB_LEASE_MS: whole(500, LONGEST_TIMER_MS).default(15_000),

  MATCHPROOF_MAX_SESSIONS: whole(1).default(100_000),
  MATCHPROOF_SESSION_MAX_ARRIVALS: whole(1).default(5_000_000),
  MATCHPROOF_SESSION_MAX_OFFLINE: whole(1).default(1_000_000),
  MATCHPROOF_SESSION_IDLE_MS: milliseconds.default(300_000),
  MATCHPROOF_SESSION_TTL_SECONDS: whole(0).default(0),
});

export const SETTING_NAMES: string[] = Object.keys(environmentSchema.shape);

/** The clients read these, and often run in the same shell. */
const CLIENT_SETTINGS = ['MATCHPROOF_URL', 'MATCHPROOF_API_KEY'];

type Environment = z.output<typeof environmentSchema>;
type Variables = Record<string, string | undefined>;

/** docs/operations.md says what each one means. */
export interface Settings {
  host: string;
  port: number;
  databaseUrl: string | undefined;
  dataDir: string;
  logLevel: Environment['MATCHPROOF_LOG_LEVEL'];
  access: { keys: ApiKey[]; allowedHosts: string[]; corsOrigins: string[]; requestsPerMinute: number };
  workers: number;
  memoryBytes: number;
  warmUp: boolean;
  maxQueue: number;
  maxConnections: number;
  limits: ProblemLimits;
  timeLimitMs: number;
  stallTimeoutMs: number;
  heartbeatMs: number;
  keepAliveMs: number;
  shutdownDelayMs: number;
  shutdownTimeoutMs: number;
  jobs: {
    workers: number;
    maxOpen: number;
    maxStorageBytes: number;
    ttlMs: number;
    /** With 0, an answer is kept until it is fetched. */
    unfetchedTtlMs: number;
    leaseMs: number;
  };
  /** A `ttlMs` of 0 keeps sessions for good. */
  sessions: { maxPerOwner: number; maxArrivals: number; maxOffline: number; idleMs: number; ttlMs: number };
}

/** Throws an Error for the operator to read. It never repeats a value, which may be a secret. */
export function readSettings(variables: Variables): Settings {
  const given = Object.fromEntries(SETTING_NAMES.map((name) => [name, variables[name]?.trim() || undefined]));
  const parsed = environmentSchema.safeParse(given);
  if (!parsed.success) {
    throw new Error(
      parsed.error.issues.map((issue) => `${issue.path.join('.')}: ${issue.message}`).join('\n'),
    );
  }
  const env = parsed.data;
  const keys = readKeys(env);
  const [stray] = strayKeys(variables);
  if (stray && keys.length === 0 && !env.MATCHPROOF_OPEN) {
    throw new Error(
      `${stray} is set, but the service takes its keys from MATCHPROOF_API_KEYS, and would let anyone in. ` +
        'Set MATCHPROOF_API_KEYS=name:secret, or MATCHPROOF_OPEN=true to serve without keys.',
    );
  }
  const host = env.MATCHPROOF_HOST ?? (isCompilerTarget(env.HOST) ? undefined : env.HOST) ?? '127.0.0.1';
  if (!isLoopback(host) && keys.length === 0 && !env.MATCHPROOF_OPEN) {
    throw new Error(
      `${env.MATCHPROOF_HOST ? 'MATCHPROOF_HOST (or --host)' : 'HOST'} is not a loopback address, ` +
        'so other machines could use this service. ' +
        'Set MATCHPROOF_API_KEYS, or MATCHPROOF_OPEN=true to let anyone in.',
    );
  }
  return toSettings(env, host, keys);
}

export function isCompilerTarget(host: string = ''): boolean {
  return COMPILER_TARGET.test(host.trim());
}

export function unknownSettings(variables: Variables): string[] {
  return Object.keys(variables).filter(
    (name) => name.startsWith('MATCHPROOF_') && ![...SETTING_NAMES, ...CLIENT_SETTINGS].includes(name),
  );
}

/** Lists variables that look meant to protect the service, but do not: the clients' own key, and misspellings. */
export function strayKeys(variables: Variables): string[] {
  return Object.keys(variables).filter(
    (name) =>
      /^MATCHPROOF_.*(KEY|TOKEN|SECRET|PASSWORD|AUTH)/i.test(name) &&
      !SETTING_NAMES.includes(name) &&
      Boolean(variables[name]?.trim()),
  );
}

function readKeys({ MATCHPROOF_API_KEYS: text, MATCHPROOF_API_KEYS_FILE: file }: Environment): ApiKey[] {
  if (file === undefined) return text === undefined ? [] : parseApiKeys(text, 'MATCHPROOF_API_KEYS');
  if (text !== undefined) throw new Error('Set MATCHPROOF_API_KEYS or MATCHPROOF_API_KEYS_FILE, not both.');
  let contents: string;
  try {
    contents = readFileSync(file, 'utf8');
  } catch (error) {
    throw new Error(
      `MATCHPROOF_API_KEYS_FILE: the file cannot be read (${(error as NodeJS.ErrnoException).code})`,
    );
  }
  return parseApiKeys(contents, 'MATCHPROOF_API_KEYS_FILE');
}

function toSettings(env: Environment, host: string, keys: ApiKey[]): Settings {
  const memoryMb =
    env.MATCHPROOF_MEMORY_MB ??
    Math.max(SMALLEST_MEMORY_MB, Math.floor((0.8 * usableMemoryBytes()) / MEBIBYTE));
  const workers =
    env.MATCHPROOF_WORKERS ?? Math.min(usableCores(), Math.floor(memoryMb / MEMORY_MB_PER_WORKER));
  return {
    host,
    port: env.PORT,
    databaseUrl: env.DATABASE_URL,
    dataDir: env.MATCHPROOF_DATA_DIR,
    logLevel: env.MATCHPROOF_LOG_LEVEL,
    access: {
      keys,
      allowedHosts: env.MATCHPROOF_ALLOWED_HOSTS.map((host) => host.toLowerCase()),
      corsOrigins: env.MATCHPROOF_CORS_ORIGINS,
      requestsPerMinute: env.MATCHPROOF_RATE_LIMIT,
    },
    workers,
    memoryBytes: memoryMb * MEBIBYTE,
    warmUp: env.MATCHPROOF_WARM_UP,
    maxQueue: env.MATCHPROOF_MAX_QUEUE,
    maxConnections: env.MATCHPROOF_MAX_CONNECTIONS,
    limits: { ...DEFAULT_LIMITS, bodyBytes: env.MATCHPROOF_MAX_BODY_MB * MEBIBYTE },
    timeLimitMs: env.MATCHPROOF_TIME_LIMIT_MS,
    stallTimeoutMs: env.MATCHPROOF_STALL_TIMEOUT_MS,
    heartbeatMs: env.MATCHPROOF_HEARTBEAT_MS,
    keepAliveMs: env.MATCHPROOF_KEEP_ALIVE_MS,
    shutdownDelayMs: env.MATCHPROOF_SHUTDOWN_DELAY_MS,
    shutdownTimeoutMs: env.MATCHPROOF_SHUTDOWN_TIMEOUT_MS,
    jobs: {
      workers: env.MATCHPROOF_JOB_WORKERS ?? Math.max(1, Math.floor(workers / 2)),
      maxOpen: env.MATCHPROOF_MAX_OPEN_JOBS,
      maxStorageBytes: env.MATCHPROOF_MAX_JOB_STORAGE_MB * MEBIBYTE,
      ttlMs: env.MATCHPROOF_JOB_TTL_SECONDS * 1000,
      unfetchedTtlMs: env.MATCHPROOF_JOB_UNFETCHED_TTL_SECONDS * 1000,
      leaseMs: env.MATCHPROOF_JOB_LEASE_MS,
    },
    sessions: {
      maxPerOwner: env.MATCHPROOF_MAX_SESSIONS,
      maxArrivals: env.MATCHPROOF_SESSION_MAX_ARRIVALS,
      maxOffline: env.MATCHPROOF_SESSION_MAX_OFFLINE,
      idleMs: env.MATCHPROOF_SESSION_IDLE_MS,
      ttlMs: env.MATCHPROOF_SESSION_TTL_SECONDS * 1000,
    },
  };
}
