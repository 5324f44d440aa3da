// Coordinates go by name. The Python client follows the same rule for frames.
import type { Metric } from '../../model/problem.js';
import { wordsOf } from '../table/names.js';

/** The axes are listed in the order in which a point has them, each with the words that name it. */
export const AXES: Record<string, string[]> = {
  x: ['x', 'east', 'easting', 'lon', 'lng', 'long', 'longitude', 'longitud', 'lange', 'langengrad'],
  y: ['y', 'north', 'northing', 'lat', 'latitude', 'latitud', 'breite', 'breitengrad'],
  z: ['z'],
  x1: ['x1', 'xmin', 'left'],
  y1: ['y1', 'ymin', 'top'],
  x2: ['x2', 'xmax', 'right'],
  y2: ['y2', 'ymax', 'bottom'],
};

/** Returns the axis that a header names, as a whole or in one of its words, as "pickup_lat" does. */
export function axisOf(header: string): string | undefined {
  const words = wordsOf(header);
  const named = (word: string): string | undefined =>
    Object.keys(AXES).find((axis) => AXES[axis].includes(word));
  return named(words.join('')) ?? words.map(named).find(Boolean);
}

/** Returns the positions of headers in the order of a point, if each names an axis of its own. */
export function axisOrder(headers: string[], metric: Metric): number[] | undefined {
  const ranks = headers.map((header) => Object.keys(AXES).indexOf(axisOf(header) ?? ''));
  if (ranks.includes(-1) || new Set(ranks).size < ranks.length) return undefined;
  const order = [...ranks.keys()].sort((one, other) => ranks[one] - ranks[other]);
  const isGeographic =
    metric === 'haversine' ||
    headers.some((header) => wordsOf(header).some((word) => /^(lat|breite)/.test(word)));
  return isGeographic && order.length > 1 ? [order[1], order[0], ...order.slice(2)] : order;
}
