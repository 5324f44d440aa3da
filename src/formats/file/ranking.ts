import { quote } from '../../model/errors.js';
import type { SparseValues } from '../../model/problem.js';
import { counted } from '../../model/words.js';
import { checkVertexCount, doubled } from '../resolve/context.js';
import { MUTUAL_CHOICES } from '../resolve/edges.js';
import { badParameter, invalid, tooLarge } from '../resolve/faults.js';
import { PairTable } from '../resolve/pair-table.js';
import { ask } from '../resolve/questions.js';
import { plainNumber } from '../text/numbers.js';
import type { FileContent, FileContext } from './context.js';
import { askObjective } from './context.js';

/** A column that a row must not get has this place. It outranks a choice of the same column. */
export const VETO = 0;

function scoresOf({ parameters: { scores } }: FileContext): number[] | undefined {
  if (typeof scores !== 'string') return scores;
  const numbers = scores.split(',').map(plainNumber);
  if (numbers.every(Number.isFinite)) return numbers;
  throw badParameter('scores', `${quote(scores)} must be numbers with commas between, such as 1,2,4.`);
}

/** Collects ranked choices, row by row. */
export class Ranking {
  private readonly rowStart = [0];
  private cols = new Int32Array(0);
  private places = new Float64Array(0);
  private length = 0;
  private lastPlace = 0;
  private readonly vetoes: [row: number, col: number][] = [];

  constructor(
    private readonly context: FileContext,
    rowsHaveIds = false,
  ) {
    if (!context.pairing || (rowsHaveIds && context.parameters.mutual)) return;
    if (!rowsHaveIds)
      throw invalid('In a pairing people choose each other, so each line must start with a name.');
    ask(context, {
      about: 'mutual',
      place: {},
      text: 'Each of two people gives the other a place, but a pair has one value. Which?',
      choices: MUTUAL_CHOICES,
    });
  }

  get rowCount(): number {
    return this.rowStart.length - 1;
  }

  /** A column that is chosen twice has its better place. */
  addRow(choices: [col: number, place: number][]): void {
    const { context } = this;
    checkVertexCount(this.rowCount + 1, 'or more rows', context);
    let previous = -1;
    for (const [col, place] of choices.sort((one, other) => one[0] - other[0] || one[1] - other[1])) {
      if (col === previous) continue;
      previous = col;
      if (place === VETO) {
        this.vetoes.push([this.rowCount, col]);
        continue;
      }
      if (this.length === context.limits.edges)
        throw tooLarge(`The file has more than ${context.limits.edges} choices, which is the limit.`);
      if (this.length === this.cols.length) {
        this.cols = doubled(this.cols, context);
        this.places = doubled(this.places, context);
      }
      this.cols[this.length] = col;
      this.places[this.length++] = place;
      this.lastPlace = Math.max(this.lastPlace, place);
    }
    if (this.rowStart.push(this.length) % 1024 === 0) context.control.checkpoint();
  }

  private valueOfPlace(): (place: number) => number {
    const { context, lastPlace } = this;
    const scores = scoresOf(context);
    if (scores && scores.length < lastPlace)
      throw badParameter(
        'scores',
        `It has ${counted(scores.length, 'number')}, but the choices have ${lastPlace} places. Give one for each.`,
      );
    if (scores && scores[0] > scores[lastPlace - 1])
      askObjective(
        context,
        { parameter: 'scores' },
        `A first choice counts ${scores[0]}, and a last one only ${scores[lastPlace - 1]}.`,
      );
    if (scores) return (place) => scores[place - 1];
    if (context.objective === 'max' && lastPlace > 1) {
      const falling = Array.from({ length: Math.min(lastPlace, 1000) }, (_, at) => lastPlace - at);
      ask(context, {
        about: 'objective',
        place: { parameter: 'objective' },
        text: "A choice's value is its place, so the highest total would give everyone their last choice. What is meant?",
        choices: [
          {
            label: `A first choice earns ${lastPlace} points, and each later one a point less`,
            set: { scores: falling.join(',') },
          },
          { label: 'The lowest total of places', set: { objective: 'min' } },
        ],
      });
    }
    return (place) => place;
  }

  content(rows: string[] | undefined, cols: string[], notes: FileContent['notes']): FileContent {
    const { context, rowCount, rowStart } = this;
    const places: SparseValues = {
      kind: 'sparse',
      rowStart: Int32Array.from(rowStart),
      cols: this.cols.subarray(0, this.length),
      values: this.places.subarray(0, this.length),
    };
    const worth = this.valueOfPlace();
    const edges = new PairTable('edges', context, (position) => `choice ${position + 1}`);
    for (let row = 0; row < rowCount; row++)
      for (let at = rowStart[row]; at < rowStart[row + 1]; at++)
        edges.push(row, this.cols[at], worth(this.places[at]));
    for (const [row, col] of this.vetoes) edges.push(row, col, Number.NaN);
    return { edges, rows: rows ?? rowCount, cols, notes: { ...notes, places } };
  }
}
