// The yardstick for small requests: a route that parses its JSON body and does nothing else.
import Fastify from 'fastify';

const app = Fastify();
app.post('/v1/assignment', async (request) => ({ rows: request.body.matrix.length }));
console.log(JSON.stringify({ url: await app.listen({ host: '127.0.0.1', port: 0 }), msg: 'ready' }));
