import { isIP } from 'node:net';
import type { FastifyInstance } from 'fastify';
import { MatchproofError, quote } from '../../model/errors.js';
import type { Settings } from '../../settings/index.js';

/** Load balancers probe under any name, and these say nothing private. */
const UNGUARDED_ROUTES = new Set(['/healthz', '/readyz']);

/** Nobody else's DNS can point such a name at this service. */
function cannotBeRebound(name: string): boolean {
  return name === 'localhost' || name.endsWith('.localhost') || isIP(name.replace(/^\[|\]$/g, '')) !== 0;
}

/**
 * Keeps web pages from driving the service through their visitors' browsers. A page on another origin shows in
 * `Origin`. A page whose own name was rebound to this address looks same-origin, and shows only in `Host`.
 */
export function guardOrigin(app: FastifyInstance, { access }: Settings): void {
  const { keys, allowedHosts, corsOrigins } = access;

  function hostIsAllowed(host: string): boolean {
    const name = host.toLowerCase().replace(/\.?(:\d*)?$/, '');
    if (cannotBeRebound(name) || allowedHosts.includes(name)) return true;
    // A rebound page has no key.
    return allowedHosts.length === 0 && keys.length > 0;
  }

  function originIsAllowed(origin: string, host: string): boolean {
    if (corsOrigins.includes(origin) || corsOrigins.includes('*')) return true;
    const page = URL.parse(origin);
    return page !== null && page.host !== '' && page.host === URL.parse(`${page.protocol}//${host}`)?.host;
  }

  function refusal(host: string, origin: string | undefined): MatchproofError | undefined {
    if (!hostIsAllowed(host)) {
      return new MatchproofError(
        'forbidden',
        `Host ${quote(host)} is not allowed. Add its name to MATCHPROOF_ALLOWED_HOSTS.`,
      );
    }
    if (origin === undefined || originIsAllowed(origin, host)) return undefined;
    return new MatchproofError(
      'forbidden',
      `Origin ${quote(origin)} is not allowed. Add it to MATCHPROOF_CORS_ORIGINS.`,
    );
  }

  app.addHook('onRequest', (request, _reply, done) => {
    const { host = 'localhost', origin } = request.headers;
    const error = refusal(host, origin);
    done(error && UNGUARDED_ROUTES.has(request.routeOptions.url ?? '') ? undefined : error);
  });
}
