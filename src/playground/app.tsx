import type { JSX } from 'preact';
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import { Transport } from '../client/transport.js';
import { OnlinePage } from './online/online-page.js';
import { SolvePage } from './solve/solve-page.js';

/** Connects to the service that sent this page. It reports every 401, so that one place can ask for a key. */
function connect(apiKey: string | undefined, onUnauthorized: () => void): Transport {
  const watchedFetch: typeof fetch = async (...call) => {
    const response = await fetch(...call);
    if (response.status === 401) onUnauthorized();
    return response;
  };
  // It never retries, as a visitor would rather see the failure than wait.
  return new Transport({ url: new URL('.', location.href), apiKey, retries: 0, fetch: watchedFetch });
}

function useHash(): string {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => {
    const follow = (): void => setHash(location.hash);
    addEventListener('hashchange', follow);
    return () => removeEventListener('hashchange', follow);
  }, []);
  return hash;
}

function KeyForm({ refused, onKey }: { refused?: string; onKey(key: string): void }): JSX.Element {
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => {
    // The field takes the focus only if the visitor is not typing elsewhere.
    if (!document.activeElement?.matches('input, textarea, select')) input.current?.focus();
  }, []);
  const submit = (event: Event): void => {
    event.preventDefault();
    onKey(input.current?.value ?? '');
  };
  return (
    <form class="card key-form" onSubmit={submit}>
      <h2>{refused === undefined ? 'This service needs a key' : 'The service does not know that key'}</h2>
      {refused?.includes(':') && (
        <p>Where the service lists a key as name:secret, type only what follows the colon.</p>
      )}
      <p class="note">It goes to this service alone, and is forgotten when you leave the page.</p>
      <label class="field">
        API key
        <input ref={input} type="password" required pattern="[ -~]+" title="Printable ASCII characters" />
      </label>
      <button type="submit" class="primary">
        Use this key
      </button>
    </form>
  );
}

export function App(): JSX.Element {
  const hash = useHash();
  const isOnline = hash.startsWith('#online');
  // The Online page keeps its choices in the address, so its link leads back to them.
  const onlineHash = useRef('#online');
  if (isOnline) onlineHash.current = hash;
  const [access, setAccess] = useState<{ key?: string }>({});
  const [needsKey, setNeedsKey] = useState(false);
  const service = useMemo(() => connect(access.key, () => setNeedsKey(true)), [access]);
  const acceptKey = (key: string): void => {
    setAccess({ key });
    setNeedsKey(false);
  };
  return (
    <>
      <header class="masthead">
        <h1>
          <img src="playground/icon.svg" alt="" width="28" height="28" />
          matchproof
        </h1>
        <p class="note">The best matching, and the proof that it is.</p>
        <nav aria-label="Pages">
          <a href="#solve" aria-current={isOnline ? undefined : 'page'}>
            Solve
          </a>
          <a href={onlineHash.current} aria-current={isOnline ? 'page' : undefined}>
            Online
          </a>
          <a href="docs">API</a>
        </nav>
      </header>
      <main>
        {needsKey && <KeyForm refused={access.key} onKey={acceptKey} />}
        {/* This page is only hidden, so that its open files survive a visit to the other one. */}
        <div hidden={isOnline}>
          <SolvePage service={service} />
        </div>
        {isOnline && <OnlinePage service={service} hash={hash} />}
      </main>
    </>
  );
}
