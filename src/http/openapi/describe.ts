import type { FastifySchema } from 'fastify';
import * as z from 'zod';
import type { ErrorCode } from '../../model/errors.js';

export interface Media {
  schema: z.ZodType;
  /**
   * Each example has a name. The tests send each request example, and compare the response with the example of the same
   * name.
   */
  examples?: Record<string, unknown>;
}

/** The keys are content types. */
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
  /** This query is only described here. The handler or its task checks it. */
  fileQuery?: z.ZodType;
  /** The body is only described here. The handler or its task reads and checks it. */
  body?: Content;
  /** The keys are statuses. `headers` maps a name to its description. */
  responses: Record<number, { description: string; content?: Content; headers?: Record<string, string> }>;
  /** The route's own errors, beside those of every /v1 route and of every route that has a body. */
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
