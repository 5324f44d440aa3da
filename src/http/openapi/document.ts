import swagger, { type SwaggerTransform, type SwaggerTransformObject } from '@fastify/swagger';
import type { FastifyInstance, FastifySchema } from 'fastify';
import { jsonSchemaTransform, jsonSchemaTransformObject } from 'fastify-type-provider-zod';
import type { z } from 'zod';
import { VERSION } from '../../model/version.js';
import type { Content, Operation } from './describe.js';
import { registerDocsPage } from './docs-page.js';
import { errorResponses } from './errors.js';

type Convert = (schema: z.ZodType) => object;

function mapValues<From, To>(record: Record<string, From>, map: (value: From) => To): Record<string, To> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, map(value)]));
}

function contentOf(content: Content, convert: Convert): object {
  return mapValues(content, ({ schema, examples }) => ({
    schema: convert(schema),
    ...(examples && { examples: mapValues(examples, (value) => ({ value })) }),
  }));
}

/** @fastify/swagger and the zod provider drop examples and headers beside a schema, so bodies are attached afterwards. */
const BODIES = 'x-bodies';

const transform: SwaggerTransform = (route) => {
  const operation: Operation | undefined = route.schema?.operation;
  if (!operation) return { url: route.url, schema: { hide: true } };
  const convert = (schema: FastifySchema): FastifySchema => jsonSchemaTransform({ ...route, schema }).schema;
  const input: Convert = (body) => convert({ body }).body as object;
  const output: Convert = (schema) =>
    (convert({ response: { 200: schema } }).response as Record<number, object>)[200];

  const { operationId, summary, description, tag, params, headers, body } = operation;
  const responses = mapValues({ ...errorResponses(operation), ...operation.responses }, (response) => ({
    description: response.description,
    ...(response.headers && {
      headers: mapValues(response.headers, (text) => ({ description: text, schema: { type: 'string' } })),
    }),
    ...(response.content && { content: contentOf(response.content, output) }),
  }));
  return {
    url: route.url,
    schema: {
      ...convert({ params, headers, querystring: operation.querystring ?? operation.fileQuery }),
      operationId,
      summary,
      description,
      tags: [tag],
      ...(tag === 'service' && { security: [] }),
      [BODIES]: {
        ...(body && { requestBody: { required: true, content: contentOf(body, input) } }),
        responses,
      },
    },
  };
};

/** The provider writes every schema twice, as input and as output. */
function usedSchemas(paths: unknown, schemas: Record<string, unknown>): Record<string, unknown> {
  const used = new Set<string>();
  const visit = (node: unknown): void => {
    for (const [, name] of JSON.stringify(node).matchAll(/"#\/components\/schemas\/([^"/]+)/g)) {
      if (used.has(name)) continue;
      used.add(name);
      visit(schemas[name]);
    }
  };
  visit(paths);
  return Object.fromEntries([...used].sort().map((name) => [name, schemas[name]]));
}

interface Parameter {
  description?: string;
  schema: { type?: string };
}

/** OpenAPI would spread a list or an object over many parameters, but each is one: a list with commas, an object as JSON. */
function asOneParameter(parameter: Parameter): object {
  const { description = '', schema } = parameter;
  if (schema.type === 'array') return { ...parameter, explode: false };
  if (schema.type !== 'object') return parameter;
  return { ...parameter, schema: { type: 'string' }, description: `${description} A JSON object.`.trim() };
}

const transformObject: SwaggerTransformObject = (source) => {
  const document = jsonSchemaTransformObject(source) as {
    paths: Record<string, Record<string, Record<string, object>>>;
    components: { schemas: Record<string, unknown> };
  };
  const paths = mapValues(document.paths, (methods) =>
    mapValues(methods, ({ [BODIES]: bodies, ...operation }) => ({
      ...operation,
      parameters: (operation.parameters as Parameter[] | undefined)?.map(asOneParameter),
      ...bodies,
    })),
  );
  const components = { ...document.components, schemas: usedSchemas(paths, document.components.schemas) };
  return { ...document, paths, components } as ReturnType<SwaggerTransformObject>;
};

export async function registerOpenApi(app: FastifyInstance): Promise<void> {
  await app.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: {
        title: 'matchproof',
        version: VERSION,
        description: 'Assignment, pairing, stable and online matching, with a proof for every answer.',
        license: { name: 'MIT', identifier: 'MIT' },
      },
      servers: [{ url: '/' }],
      tags: [
        { name: 'solve', description: 'A problem in, a certified answer out.' },
        { name: 'jobs', description: 'The same for long work, stored and run in the background.' },
        { name: 'online', description: 'Arrivals that are decided one by one, for good.' },
        { name: 'service', description: 'Probes and metrics. These need no key.' },
      ],
      components: {
        securitySchemes: {
          key: { type: 'http', scheme: 'bearer', description: 'Needed where the server has keys.' },
        },
      },
      security: [{ key: [] }, {}],
    },
    transform,
    transformObject,
  });
  await registerDocsPage(app);
}
