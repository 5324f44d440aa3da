import type { FastifySchemaCompiler } from 'fastify';
import { z } from 'zod';
import { unknownName } from '../../formats/resolve/faults.js';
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
    return { error: explain(result.error.issues[0], schema, PART_NAMES[httpPart]) };
  };

function explain(issue: z.core.$ZodIssue, schema: z.ZodType, part: string): MatchproofError {
  const known = schema instanceof z.ZodObject ? Object.keys(schema.shape) : [];
  if (issue.code === 'unrecognized_keys' && known.length > 0)
    return unknownName(issue.keys[0], known, part, 'parameter');
  const place = issue.path.length > 0 ? `, at ${issue.path.join('.')}` : '';
  return new MatchproofError('invalid_input', `${part}${place}: ${issue.message.slice(0, 300)}`);
}
