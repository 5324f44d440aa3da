import { MatchproofClient } from '../client/client.js';
import { Transport } from '../client/transport.js';
import type { ProblemRequest } from '../model/request.js';

/** The service that sent this page. */
export interface Service {
  client: MatchproofClient;
  /** The service knows every file format, so the page does not have to. */
  read(file: Blob, query: Record<string, string>, signal: AbortSignal): Promise<ProblemRequest>;
}

/** Reports every 401, so that one place can ask for a key. */
export function connect(apiKey: string | undefined, onUnauthorized: () => void): Service {
  const watchedFetch: typeof fetch = async (...call) => {
    const response = await fetch(...call);
    if (response.status === 401) onUnauthorized();
    return response;
  };
  const options = { url: new URL('.', location.href), apiKey, retries: 1, fetch: watchedFetch };
  const transport = new Transport(options);
  return {
    client: new MatchproofClient(options),
    read: (body, query, signal) => transport.json('playground/read', { method: 'POST', body, query, signal }),
  };
}
