import type { FastifySchemaCompiler } from 'fastify';
import type { z } from 'zod';
import { MatchproofError } from '../../model/errors.js';

const PART_NAMES: Record<string, string> = {
  params: 'The path',
  querystring: 'The query string',
  headers: 'The headers',
};

/** For the path, the query and the headers. Bodies are checked where they are parsed. */
export const validateWithZod: FastifySchemaCompiler<z.ZodType> =
  ({ schema, httpPart = '' }) =>
  (data) => {
    const result = schema.safeParse(data);
    // Returning the headers would replace them with only those that the schema names.
    if (result.success) return httpPart === 'headers' ? true : { value: result.data };
    const [{ path, message }] = result.error.issues;
    const place = path.length > 0 ? `, at ${path.join('.')}` : '';
    return {
      error: new MatchproofError(
        'invalid_input',
        `${PART_NAMES[httpPart]}${place}: ${message.slice(0, 300)}`,
      ),
    };
  };
