// Faults and questions are data. Each front end words their places and choices in its own terms.
import { type Fields, isRecord } from './records.js';

/** Where in a request something is. */
export interface Place {
  /** The multipart part, such as `data` or `forbidden`. */
  part?: string;
  /** Which of the files of a part that was given several times, from 1. */
  file?: number;
  sheet?: string;
  /** From 1, as an editor or a spreadsheet counts. */
  line?: number;
  /** A header, or a position from 1. */
  column?: string | number;
  /** The parameter or field that is at fault. A front end shows it as its user typed it. */
  parameter?: string;
}

/** One way to go on. A choice with neither `set` nor `ask` is a change that the user makes to the file. */
export interface Choice {
  label: string;
  /** What to merge into the request's options, with `withChoice`. */
  set?: Record<string, unknown>;
  /** The parameter that takes the user's own number. A member follows a dot, as in `values.yes`. */
  ask?: string;
}

/** What is wrong, in the user's words. `text` and the labels name no field of ours. */
export interface Fault {
  text: string;
  place?: Place;
  choices?: Choice[];
}

/** Something that only the user can decide. The likeliest choice stands first. */
export interface Question extends Fault {
  /** The kind of question, such as `unknown_name`. */
  about: string;
  place: Place;
  choices: Choice[];
}

export const MOST_QUESTIONS = 100;

/** Merges a choice's `set` into options. Objects merge member by member, and anything else replaces. */
export function withChoice(options: Fields, set: Fields): Fields {
  const merged = Object.entries(set).map(([name, value]) => {
    const earlier = Object.hasOwn(options, name) ? options[name] : undefined;
    return [name, isRecord(earlier) && isRecord(value) ? withChoice(earlier, value) : value];
  });
  return { ...options, ...Object.fromEntries(merged) };
}

/** The names down to where a number goes. A member's own name may hold dots. */
function pathOf(ask: string): string[] {
  const steps = ask.split('.');
  const depth = steps[0] === 'parts' ? 3 : 1;
  return steps.length > depth ? [...steps.slice(0, depth), steps.slice(depth).join('.')] : steps;
}

/** What a choice sets, with the user's number where it asks for one. */
export function setOf({ set = {}, ask }: Choice, number?: number | string): Fields {
  if (ask === undefined || number === undefined) return set;
  const asked = pathOf(ask).reduceRight<unknown>((value, name) => ({ [name]: value }), number);
  return withChoice(set, asked as Fields);
}

function asParameters(choice: Choice): string {
  const written = (value: unknown): string =>
    typeof value === 'string' ? value : JSON.stringify(value).replace('"NUMBER"', 'NUMBER');
  return Object.entries(setOf(choice, 'NUMBER'))
    .map(([name, value]) => `${name}=${written(value)}`)
    .join('&');
}

function subjectOf({ part = 'data', file, parameter }: Place): string {
  const partWords = part === 'data' ? '' : `The part "${part}"${file && file > 1 ? `, file ${file}` : ''}: `;
  return parameter ? `${partWords}${parameter}: ` : partWords;
}

/** A fault as a caller of the HTTP API reads it, with the query parameters for each choice. */
export function inParameterTerms({ text, place = {}, choices = [] }: Fault): string {
  const ways = choices.map((choice) => {
    const parameters = asParameters(choice);
    return parameters ? `${choice.label} (${parameters})` : choice.label;
  });
  return `${subjectOf(place)}${text}${ways.length > 0 ? ` ${ways.join('; ')}.` : ''}`;
}
