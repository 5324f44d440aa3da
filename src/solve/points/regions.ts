import type { Objective, PointValues } from '../../model/problem.js';
import { EARTH_RADIUS_METRES, onUnitSphere, squaredLengths } from './metrics.js';

/** Where a row's allowed columns can lie. It may be too wide, as the metric itself has the last word. */
export interface Regions {
  /** The coordinates to index. */
  space: PointValues;
  /** The box has its least coordinates from `at`, and then its greatest. */
  touches(row: number, boxes: Float64Array, at: number): boolean;
}

/** Far above what rounding does to a sum of squares, and too little to let in many more pairs. */
const MARGIN = 1e-9;

/** Undefined where a limit rules out no region. */
export function regionsOf(points: PointValues, objective: Objective, limit: number): Regions | undefined {
  const reach = Math.max(0, limit);
  switch (points.metric) {
    case 'euclidean':
      return balls(points, objective, reach * reach, 1e-300, true);
    case 'sqeuclidean':
      return balls(points, objective, reach, 0, true);
    case 'manhattan':
      return balls(points, objective, reach, 0, false);
    case 'cosine':
      return balls(directions(points), objective, 2 * reach, MARGIN, true);
    case 'haversine': {
      const chord = 2 * Math.sin(Math.min(reach / (2 * EARTH_RADIUS_METRES), Math.PI / 2));
      return balls(onUnitSphere(points), objective, chord * chord, 1e-20, true);
    }
    case 'iou':
      return objective === 'min' && limit < 1 ? overlaps(points) : undefined;
  }
}

/** Between unit vectors, the squared distance is twice the cosine distance. */
function directions(points: PointValues): PointValues {
  const { dimension } = points;
  const normalise = (coordinates: Float64Array): Float64Array => {
    const lengths = squaredLengths(coordinates, dimension).map(Math.sqrt);
    return coordinates.map((coordinate, at) => coordinate / lengths[Math.floor(at / dimension)]);
  };
  return { ...points, rows: normalise(points.rows), cols: normalise(points.cols) };
}

/** The inside of a ball for `min`, and the outside for `max`. `size` is a sum of gaps, or of their squares. */
function balls(
  space: PointValues,
  objective: Objective,
  size: number,
  slack: number,
  squared: boolean,
): Regions {
  const { rows, dimension } = space;
  const inside = objective === 'min';
  const threshold = inside ? size * (1 + MARGIN) + slack : size * (1 - MARGIN) - slack;
  const touches = (row: number, boxes: Float64Array, at: number): boolean => {
    let sum = 0;
    for (let axis = 0; axis < dimension; axis++) {
      const below = boxes[at + axis] - rows[row * dimension + axis];
      const above = rows[row * dimension + axis] - boxes[at + dimension + axis];
      const gap = inside ? Math.max(0, below, above) : Math.max(-below, -above);
      sum += squared ? gap * gap : gap;
    }
    return inside ? sum <= threshold : sum >= threshold;
  };
  return { space, touches };
}

/** Boxes that share no area have the value 1. Each box is indexed as a point of four coordinates. */
function overlaps(space: PointValues): Regions {
  const { rows } = space;
  const touches = (row: number, boxes: Float64Array, at: number): boolean =>
    boxes[at] < rows[4 * row + 2] &&
    boxes[at + 1] < rows[4 * row + 3] &&
    boxes[at + 6] > rows[4 * row] &&
    boxes[at + 7] > rows[4 * row + 1];
  return { space, touches };
}
