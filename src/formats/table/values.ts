import { quote } from '../../model/errors.js';
import type { Choice } from '../../model/question.js';
import { capitalised } from '../../model/words.js';
import {
  askObjective,
  type FileContext,
  forbids,
  LACKING,
  minimisesByDefault,
  notFinite,
} from '../file/context.js';
import { typedForm } from '../file/likeness.js';
import { givenValues, type Meanings, meaningsOf } from '../file/meanings.js';
import { losesDigits, lostDigits } from '../resolve/integers.js';
import { indices } from '../resolve/lists.js';
import { ask } from '../resolve/questions.js';
import { plainNumber, specialNumber } from '../text/numbers.js';
import { isNeutral, mayNameGain, namesCost, saysNo, saysYes } from './names.js';
import { type Cell, cellFault, checkCalculated, type Sheet, textOf } from './sheet.js';
import { type DecimalMark, isDateOrTime, spelledNumber, splitUnit } from './spelling.js';
import { bodyRows, type Table } from './table.js';

/** Under one decimal mark such a number is a fraction, and under the other a thousand times as much. */
const READS_BOTH_WAYS = /^[-+−]?[1-9]\d{0,2}[.,]\d{3}$/;
export const MOST_WORDS = 12;

/** Tabs are not here, as cells that are pasted from a spreadsheet have them in every country. */
const CUSTOMARY_MARKS = new Map<string | undefined, DecimalMark>([
  [',', 'point'],
  [' ', 'point'],
  [';', 'comma'],
]);

function markShownBy(text: string): DecimalMark | undefined {
  if (!/[.,．，]/.test(text)) return undefined;
  const [point, comma] = (['point', 'comma'] as const).map(
    (mark) => !Number.isNaN(spelledNumber(text, mark)),
  );
  if (point === comma) return point && /^-?[$£]/.test(text) && text.includes(',') ? 'point' : undefined;
  return point ? 'point' : 'comma';
}

interface Sighting {
  text: string;
  line: number;
  column: number;
}

/** Reads the cells that hold numbers. One table has one decimal mark and one unit. */
class NumberReader {
  private mark: DecimalMark | undefined;
  /** These marks may as well group thousands, as no cell shows which is the decimal one. */
  private doubted = '';
  private firstUnit: (Sighting & { unit: string }) | undefined;

  constructor(
    protected readonly sheet: Sheet,
    /** Each call gives all the cells that will be read. */
    protected readonly allCells: () => Iterable<Cell[]>,
    protected readonly context: FileContext,
  ) {
    this.mark = context.parameters.decimal;
  }

  /** Returns NaN for an empty cell, and for a number that is not finite. */
  read(cell: Cell | undefined, line: number, column: number): number {
    const value = this.numberIn(cell, line, column);
    if (value === undefined) throw this.noNumber({ text: textOf(cell), line, column });
    return Number.isFinite(value) ? value : Number.NaN;
  }

  protected noNumber({ text, line, column }: Sighting, choices?: Choice[]): Error {
    checkCalculated(this.sheet, line, column, text);
    const kind = isDateOrTime(text) ? 'which is a date or a time, ' : '';
    const mark = this.mark && !kind && /\d[.,]\d/.test(text) ? ` with a decimal ${this.mark}` : '';
    return cellFault(
      this.sheet,
      line,
      column,
      `is ${quote(text)}, ${kind}but must be a plain number${mark}.`,
      choices,
    );
  }

  /** Returns NaN for an empty cell, and undefined for a word. */
  protected numberIn(cell: Cell | undefined, line: number, column: number): number | undefined {
    if (typeof cell !== 'string') return cell ?? Number.NaN;
    if ((this.mark === 'point' && !this.doubted.includes('.')) || !cell.includes('.')) {
      const plain = plainNumber(cell);
      if (Math.abs(plain) < 2 ** 53 || (Number.isFinite(plain) && !losesDigits(cell.trim()))) return plain;
    }
    const whole = textOf(cell);
    if (whole === '') return Number.NaN;
    const [text, unit] = splitUnit(whole);
    // Where commas separate cells, "5 250" is more likely the remains of "1,5 250,5" than one number.
    if (this.sheet.delimiter === ',' && text.includes(' ') && !unit) return undefined;
    this.mark ??= this.findMark();
    if (this.doubted && READS_BOTH_WAYS.test(text) && this.doubted.includes(text.at(-4) ?? ''))
      this.askMark({ text: whole, line, column });
    const value = spelledNumber(text, this.mark);
    if (Number.isNaN(value)) return specialNumber(text);
    if (unit && unit !== this.firstUnit?.unit) this.checkUnit(unit, { text: whole, line, column });
    if (Math.abs(value) >= 2 ** 53) {
      const digits = text.replace(this.mark === 'point' ? /[,'\s]/g : /[.'\s]/g, '').replace('−', '-');
      if (losesDigits(digits)) throw lostDigits(capitalised(this.sheet.place(line, column)), digits);
    }
    return value;
  }

  /** 94% counts as 94, so a plain 0.9 beside it would be on another scale. */
  private checkUnit(unit: string, cell: Sighting): void {
    let other = this.firstUnit?.text;
    this.firstUnit = { ...cell, unit };
    const isShare = (text: string): boolean =>
      !splitUnit(text)[1] && Math.abs(spelledNumber(text, this.mark ?? 'point') - 0.5) < 0.5;
    if (unit === '%') for (const cells of this.allCells()) other ??= cells.map(textOf).find(isShare);
    if (other !== undefined)
      throw cellFault(
        this.sheet,
        cell.line,
        cell.column,
        `is ${quote(cell.text)}, but another cell is ${quote(other)}. Write them all in one unit.`,
      );
  }

  /**
   * Where no cell shows the mark, it is the one that goes with the delimiter. The user is asked where the delimiter
   * tells nothing, where "1.200" stands beside "950", and where all such numbers are round or are money.
   */
  private findMark(): DecimalMark {
    let [hasWholeNumbers, areRound] = [false, true];
    for (const cells of this.allCells()) {
      for (const cell of cells) {
        const whole = typeof cell === 'string' ? textOf(cell) : '';
        const mark = markShownBy(whole);
        if (mark) return mark;
        const [text, unit = '%'] = splitUnit(whole);
        hasWholeNumbers ||= /^-?[1-9]\d{0,2}$/.test(text);
        areRound &&= !READS_BOTH_WAYS.test(text) || text.endsWith('0') || unit !== '%';
      }
    }
    const mark = CUSTOMARY_MARKS.get(this.sheet.delimiter);
    this.doubted = !mark || hasWholeNumbers || areRound ? '.,' : mark === 'point' ? ',' : '.';
    return mark ?? 'point';
  }

  private askMark({ text, line, column }: Sighting): void {
    this.doubted = '';
    const marks = (['point', 'comma'] as const).toSorted(
      (one, other) => spelledNumber(text, other) - spelledNumber(text, one),
    );
    ask(this.context, {
      about: 'decimal_mark',
      place: this.sheet.at(line, column),
      text: `${capitalised(this.sheet.place(line, column))} is ${quote(text)}, and no other cell shows the decimal mark. Which number is it?`,
      choices: marks.map((decimal) => ({
        label: `${spelledNumber(text, decimal)}: the ${decimal} is the decimal mark`,
        set: { decimal },
      })),
    });
  }
}

/** Makes a reader for these columns of `head`. */
export function readerOf(
  table: Table,
  hasHeader: boolean,
  columns: number[],
  context: FileContext,
): NumberReader {
  function* allCells(): Generator<Cell[]> {
    for (const { cells } of bodyRows(table, hasHeader))
      yield columns.map((column) => cells[table.left + column] ?? '');
  }
  return new NumberReader(table.sheet, allCells, context);
}

/** Reads the values of pairs, to which `blank`, `nan` and `values` apply. */
export class ValueReader extends NumberReader {
  private readonly meanings: Meanings | undefined = meaningsOf(this.context.parameters);
  /** The words with no meaning yet. */
  private readonly words = new Map<string, Sighting & { count: number }>();
  blanks = 0;
  /** Offers other ways to read a cell that holds a word, such as leaving out its column. */
  otherwise: (line: number, column: number) => Choice[] = () => [];

  /** Returns NaN for a pair that is not allowed. */
  override read(cell: Cell | undefined, line: number, column: number): number {
    const value = this.meanings?.(textOf(cell));
    if (value !== undefined) return value;
    const number = this.numberIn(cell, line, column);
    if (number !== undefined && Number.isFinite(number)) return number;
    const text = textOf(cell);
    if (text === '') {
      this.blanks++;
      return this.context.parameters.blank ?? (this.context.marksBlanks ? LACKING : Number.NaN);
    }
    if (number === undefined) this.noteWord({ text, line, column });
    else if (!forbids(number, this.context))
      throw notFinite(
        capitalised(this.sheet.place(line, column)),
        number,
        this.context,
        quote(text),
        this.sheet.at(line, column),
      );
    return Number.NaN;
  }

  /** Makes the choice that gives a word this value. With no value, the choice asks the user for one. */
  private meaning(word: string, value?: number | 'forbid'): Choice {
    const given = Object.fromEntries(givenValues(this.context.parameters));
    if (value === undefined)
      return { label: `${quote(word)} counts another number`, set: { values: given }, ask: `values.${word}` };
    const label = `${quote(word)} ${value === 'forbid' ? 'is a pair that is not allowed' : `counts ${value}`}`;
    return { label, set: { values: { ...given, [word]: value } } };
  }

  private noteWord(cell: Sighting): void {
    const key = cell.text.length > 1 ? typedForm(cell.text) : cell.text;
    const known = this.words.get(key);
    if (known) return void known.count++;
    const others = this.words.size === 0 ? this.otherwise(cell.line, cell.column) : [];
    const isWord =
      !/\d|^[#=]/.test(cell.text) || (/^\d+\W+\p{L}{3}/u.test(cell.text) && cell.text.includes('-'));
    if (!isWord || others.length > 0 || this.words.size === MOST_WORDS)
      throw this.noNumber(cell, [
        ...others,
        ...(isWord ? [this.meaning(cell.text, 'forbid'), this.meaning(cell.text)] : []),
      ]);
    this.words.set(key, { ...cell, count: 1 });
  }

  private askWords(hasNumbers: boolean): void {
    const words = [...this.words.values()];
    const numbers = indices(Math.max(3, words.length + givenValues(this.context.parameters).length) + 1);
    if (words.length === 1 && words[0].count === 1 && !this.meanings)
      throw this.noNumber(words[0], [
        { label: 'Mend the cell' },
        this.meaning(words[0].text, 'forbid'),
        this.meaning(words[0].text),
      ]);
    const isMark =
      words.length === 1 &&
      !hasNumbers &&
      this.blanks > 0 &&
      givenValues(this.context.parameters).length === 0;
    for (const { text, line, column } of words) {
      const likeliest = saysNo(text) || hasNumbers ? 'forbid' : saysYes(text) ? 2 : 1;
      const asMark = {
        label: `${quote(text)} rules a pair out, and every empty cell is a possible pair`,
        set: { values: { [text]: 'forbid' }, blank: 0 },
      };
      ask(this.context, {
        about: 'word_value',
        place: this.sheet.at(line, column),
        text: `${capitalised(this.sheet.place(line, column))} is ${quote(text)}. What is that worth?`,
        choices: [
          ...[...new Set([likeliest, ...numbers, 'forbid'] as const)].map((value) =>
            this.meaning(text, value),
          ),
          this.meaning(text),
          ...(isMark ? [asMark] : []),
        ],
      });
    }
    if (words.length > 1 && !hasNumbers) askObjective(this.context, {}, 'The words will stand for numbers.');
  }

  /**
   * Asks about the words that were met, and about the objective where lower may not be better. `header` is that of
   * a column of values, and `captions` are other texts that may name them.
   */
  finish(values: Float64Array, captions: Cell[], header = ''): void {
    const { context } = this;
    if (this.words.size > 0)
      this.askWords(!this.meanings && context.parameters.blank === undefined && values.some(Number.isFinite));
    if (!minimisesByDefault(context)) return;
    const place = this.sheet.at(undefined);
    // A header that is not known to name a cost may name a score, in any language.
    const gain = namesCost(header) ? undefined : isNeutral(header) ? captions.find(mayNameGain) : header;
    const worths = givenValues(context.parameters).filter(([, value]) => typeof value === 'number');
    const yes = worths.find(
      ([word, value]) =>
        saysYes(word) && worths.some(([other, less]) => !saysYes(other) && Number(less) < Number(value)),
    );
    const isBinary = (value: number): boolean => value === 0 || value === 1 || !Number.isFinite(value);
    if (yes) askObjective(context, place, `${quote(yes[0])} counts more than other words.`);
    else if (!this.meanings && values.every(isBinary) && values.includes(0) && values.includes(1))
      askObjective(context, place, 'Every value is 0 or 1.', [
        {
          label: '1 is a possible pair, and 0 is not allowed',
          set: { objective: 'max', values: '0:forbid' },
        },
      ]);
    else if (gain !== undefined)
      askObjective(context, place, `The values stand under ${quote(textOf(gain))}.`);
  }
}
