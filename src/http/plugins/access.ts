import rateLimit from '@fastify/rate-limit';
import type { FastifyInstance } from 'fastify';
import { MatchproofError } from '../../model/errors.js';
import type { Settings } from '../../settings/index.js';
import { nameOfSecret } from '../../settings/keys.js';

/** Owns all that is stored while keys are off. A key with this name inherits it. */
const KEYLESS_OWNER = 'default';

/** Puts keys and rate limits on every route of `app`. They go by the matched route, so no spelling of a URL avoids them. */
export async function restrictAccess(
  app: FastifyInstance,
  { keys, requestsPerMinute }: Settings['access'],
): Promise<void> {
  app.decorateRequest('owner', KEYLESS_OWNER);
  if (keys.length > 0) {
    app.addHook('onRequest', (request, _reply, done) => {
      const secret = /^Bearer +(\S+)$/i.exec(request.headers.authorization ?? '')?.[1];
      const name = secret === undefined ? undefined : nameOfSecret(keys, secret);
      if (name === undefined) {
        const fault = secret === undefined ? 'This server needs a key.' : 'This key is not known.';
        return done(
          new MatchproofError('unauthorized', `${fault} Send its secret as "Authorization: Bearer SECRET".`),
        );
      }
      request.owner = name;
      done();
    });
  }
  if (requestsPerMinute > 0) {
    await app.register(rateLimit, {
      max: requestsPerMinute,
      timeWindow: 60_000,
      keyGenerator: (request) => request.owner,
      errorResponseBuilder: (_request, { after }) =>
        new MatchproofError(
          'rate_limited',
          `The limit is ${requestsPerMinute} requests a minute. Try again in ${after}.`,
        ),
    });
  }
}
