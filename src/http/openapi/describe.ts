import type { FastifySchema } from 'fastify';
import * as z from 'zod';
import type { ErrorCode } from '../../model/errors.js';

export interface Media {
  schema: z.ZodType;
  /** By name. The tests send each request example, and compare the response with the example of the same name. */
  examples?: Record<string, unknown>;
}

/** By content type. */
export type Content = Record<string, Media>;

export interface Operation {
  operationId: string;
  summary: string;
  description?: string;
  tag: 'solve' | 'jobs' | 'online' | 'service';
  /** These three are validated before the handler runs, which sees zod's output. */
  params?: z.ZodType;
  querystring?: z.ZodType;
  headers?: z.ZodType;
  /** Described here, but checked by the handler or its task. */
  fileQuery?: z.ZodType;
  /** Described here, but read and checked by the handler or its task. */
  body?: Content;
  /** By status. `headers` maps a name to its description. */
  responses: Record<number, { description: string; content?: Content; headers?: Record<string, string> }>;
  /** Beyond those of every /v1 route, and those of every route that has a body. */
  errors?: ErrorCode[];
}

declare module 'fastify' {
  interface FastifySchema {
    operation?: Operation;
  }
}

/** A route's `schema`: one description for validation and for the OpenAPI document. */
export function describe(operation: Operation): FastifySchema {
  const { params, querystring, headers } = operation;
  return {
    operation,
    ...(params && { params }),
    ...(querystring && { querystring }),
    ...(headers && { headers }),
  };
}

export const binarySchema = z.string().meta({ format: 'binary' });
