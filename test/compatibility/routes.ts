// The routes and their fields, as the OpenAPI document gives them.
import { unintended } from './breaks.js';

const PROSE = new Set(['description', 'examples', 'title', '$schema']);
const LOWER_BOUNDS = ['minimum', 'exclusiveMinimum', 'minLength', 'minItems'];
const UPPER_BOUNDS = ['maximum', 'exclusiveMaximum', 'maxLength', 'maxItems'];

function withoutProse(schema, isFieldList = false) {
  if (Array.isArray(schema)) return schema.map((item) => withoutProse(item));
  if (typeof schema !== 'object' || schema === null) return schema;
  return Object.fromEntries(
    Object.entries(schema)
      .filter(([key]) => isFieldList || !PROSE.has(key))
      .map(([key, value]) => [key, withoutProse(value, !isFieldList && key === 'properties')]),
  );
}

/** For each route, the schema of each parameter, body and response. Named schemas are under `schemas`. */
export function routesOf({ paths, components }) {
  const routes = {};
  for (const [path, methods] of Object.entries(paths))
    for (const [method, { operationId, parameters = [], requestBody, responses }] of Object.entries(
      methods,
    )) {
      const parts = { [`operation ${operationId}`]: {} };
      const addContent = (prefix: string, content = {}) => {
        for (const [type, { schema = {} }] of Object.entries(content)) parts[`${prefix} ${type}`] = schema;
      };
      for (const { in: place, name, schema } of parameters) parts[`takes ${place} ${name}`] = schema;
      parts['takes parameters'] = { required: parameters.filter((p) => p.required).map((p) => p.name) };
      addContent('takes', requestBody?.content);
      for (const [status, { content = { nothing: {} } }] of Object.entries(responses))
        addContent(`gives ${status}`, content);
      routes[`${method.toUpperCase()} ${path}`] = withoutProse(parts, true);
    }
  return { routes, schemas: withoutProse(components.schemas, true) };
}

function variantsOf(schema, schemas) {
  if (schema.$ref) return variantsOf(schemas[schema.$ref.split('/').at(-1)], schemas);
  const choices = schema.anyOf ?? schema.oneOf;
  if (choices) return choices.flatMap((choice) => variantsOf(choice, schemas));
  if (Array.isArray(schema.type)) return schema.type.map((type) => ({ ...schema, type }));
  if (schema.enum) return schema.enum.map((value) => ({ type: schema.type, const: value }));
  return [schema];
}

/** What `now` has lost of `released`. A request may come to allow more, and a response to hold more. */
export function lossesOfRoutes(released, now): string[] {
  function lossesOf(before, after, isInput: boolean, place: string): string[] {
    if (after === undefined) return [`${place} is gone`];
    const candidates = variantsOf(after, now.schemas);
    return variantsOf(before, released.schemas).flatMap((variant) => {
      const tries = candidates.filter((other) => isSameKind(variant, other, isInput));
      const losses = tries.map((other) => unintended(lossesOfVariant(variant, other, isInput, place)));
      const fewest = losses.sort((a, b) => a.length - b.length)[0];
      return fewest ?? [`${place} is no longer ${variant.const ?? variant.type}`];
    });
  }

  function lossesOfVariant(before, after, isInput: boolean, place: string): string[] {
    const [fewer, more] = (isInput ? [after, before] : [before, after]).map(({ required = [] }) => required);
    const narrowed = [
      ...LOWER_BOUNDS.filter((bound) => after[bound] > (before[bound] ?? -Infinity)),
      ...UPPER_BOUNDS.filter((bound) => after[bound] < (before[bound] ?? Infinity)),
      ...(after.pattern && after.pattern !== before.pattern ? ['pattern'] : []),
    ];
    const inner = [
      ...Object.entries(before.properties ?? {}).map(([name, field]) => [
        `.${name}`,
        field,
        after.properties?.[name],
      ]),
      ...(before.prefixItems ?? []).map((item, at) => [
        `[${at}]`,
        item,
        after.prefixItems?.[at] ?? after.items,
      ]),
      ['[]', before.items, after.items],
      ['.*', before.additionalProperties, after.additionalProperties],
    ].filter(([, schema]) => typeof schema === 'object');
    return [
      ...fewer
        .filter((name) => !more.includes(name))
        .map((name) => `${place}.${name} is now ${isInput ? 'required' : 'optional'}`),
      ...(isInput ? narrowed : []).map((bound) => `${place} has a narrower ${bound}`),
      ...inner.flatMap(([step, was, is]) => lossesOf(was, is || undefined, isInput, place + step)),
    ];
  }

  return Object.entries(released.routes).flatMap(([route, parts]) =>
    Object.entries(parts).flatMap(([part, schema]) =>
      lossesOf(schema, now.routes[route]?.[part], part.startsWith('takes'), `${route} ${part}`),
    ),
  );
}

function isSameKind(before, after, isInput: boolean): boolean {
  const isWider =
    isInput && (after.type === undefined || `${before.type} ${after.type}` === 'integer number');
  return (
    (isWider || before.type === after.type) && (after.const === undefined || after.const === before.const)
  );
}
