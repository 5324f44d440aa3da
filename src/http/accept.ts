import type { FastifyReply } from 'fastify';
import type { Format } from '../engine/write.js';
import { WORKBOOK_TYPE } from '../formats/answer/lines.js';
import { FRAME_TYPE } from '../formats/frame/index.js';

export const CONTENT_TYPE_OF: Record<Format, string> = {
  json: 'application/json; charset=utf-8',
  csv: 'text/csv; charset=utf-8',
  xlsx: WORKBOOK_TYPE,
  frame: FRAME_TYPE,
};

export const STATUS_HEADER = 'Matchproof-Status';
export const WARNINGS_HEADER = 'Matchproof-Warnings';

/**
 * Gives the q-value of the most specific range that matches the type. Where q-values are equal, a named type beats a
 * wildcard.
 */
function rankOf(contentType: string, ranges: string[][]): number {
  const [type] = contentType.split(';');
  for (const [vagueness, name] of [type, type.replace(/\/.*/, '/*'), '*/*'].entries()) {
    const range = ranges.find(([candidate]) => candidate === name);
    if (!range) continue;
    const quality = Number.parseFloat(range.find((parameter) => parameter.startsWith('q='))?.slice(2) ?? '1');
    // A q-value has three decimals, so this deduction only breaks ties.
    return quality > 0 ? quality - vagueness / 10_000 : 0;
  }
  return 0;
}

/** Picks JSON, unless the client ranks another format above it. The order of its list does not count. */
export function negotiateFormat<Offered extends Format>(
  reply: FastifyReply,
  offered: readonly Offered[],
): Offered | 'json' {
  const vary = reply.getHeader('vary');
  reply.header('vary', vary ? `${vary}, Accept` : 'Accept');
  const { accept = '*/*' } = reply.request.headers;
  if (accept === '*/*') return 'json';
  const ranges = accept
    .toLowerCase()
    .split(',')
    .map((range) => range.split(';').map((piece) => piece.trim()));
  const rank = (format: Format): number => rankOf(CONTENT_TYPE_OF[format], ranges);
  return offered.reduce<Offered | 'json'>(
    (best, format) => (rank(format) > rank(best) ? format : best),
    'json',
  );
}

/** A table has no place for the status, or for the warnings of a stored answer, so they go in headers. */
export function describeAnswer(
  reply: FastifyReply,
  format: Format,
  { status, warnings = [] }: { status?: string; warnings?: string[] },
): FastifyReply {
  if (status) reply.header(STATUS_HEADER, status);
  if (warnings.length > 0) reply.header(WARNINGS_HEADER, warnings.join(', '));
  if (format === 'xlsx') reply.header('content-disposition', 'attachment; filename="answer.xlsx"');
  return reply.type(CONTENT_TYPE_OF[format]);
}
