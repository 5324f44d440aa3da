// Words faults and questions for the command line. At a terminal the questions are asked, and elsewhere listed.
import { MatchproofError } from '../model/errors.js';
import { MEMBER_PARAMETERS } from '../model/fields.js';
import { type Choice, type Fault, type Place, setOf } from '../model/question.js';
import { commandLine, flagsOfChoice, withSet } from './choices.js';
import { EXIT } from './exit-codes.js';
import { attributeOf, flagOf } from './flags.js';
import { type FileUpload, type Invocation, requestOf, STDIN } from './input.js';
import { printable, remark } from './terminal.js';

/** Returns the name under which the user gave a parameter or a field, such as `colLoad.max`. */
function asTyped(parameter: string, { flags, options, files }: Invocation): string | undefined {
  const [field] = parameter.split(/[.[]/);
  if (Object.hasOwn(options, field)) return `${parameter} in --options`;
  const members = Object.entries(MEMBER_PARAMETERS)
    .filter(([, entry]) => [entry.field, `${entry.field}.${entry.member}`].includes(parameter))
    .map(([name]) => name);
  const candidates = [...members, field === 'quotas' ? 'quota' : attributeOf(field)];
  const typed = candidates.find((name) => flags[name] !== undefined);
  if (typed) return flagOf(typed);
  // A field that no flag gave came from the main file. Only the author of a JSON problem knows it by its name.
  return /^\W*\{/.test(Buffer.from(files[0].bytes.subarray(0, 100)).toString()) ? parameter : undefined;
}

function subjectOf({ part, file = 1, parameter }: Place, invocation: Invocation): string {
  const path = invocation.files.filter((each) => each.part === part)[file - 1]?.path;
  return [path !== STDIN && path, parameter && asTyped(parameter, invocation)].filter(Boolean).join(', ');
}

function headline({ text, place = {} }: Fault, invocation: Invocation): string {
  const subject = subjectOf(place, invocation);
  return printable(subject ? `${subject}: ${text}` : text);
}

function listing(fault: Fault, invocation: Invocation): string {
  const ways = (fault.choices ?? []).flatMap((choice) => {
    const flags = flagsOfChoice(invocation, choice);
    return [`  ${printable(choice.label)}`, ...(flags ? [`      ${flags}`] : [])];
  });
  return [headline(fault, invocation), ...ways].join('\n');
}

const faultsOf = ({ questions, fault }: MatchproofError): Fault[] => questions ?? (fault ? [fault] : []);

function inFlagTerms(error: MatchproofError, invocation: Invocation): MatchproofError {
  const { code, questions, fault } = error;
  const listings = faultsOf(error).map((each) => listing(each, invocation));
  return listings.length > 0 ? new MatchproofError(code, listings.join('\n\n'), { questions, fault }) : error;
}

const settles = ({ set, ask }: Choice): boolean => set !== undefined || ask !== undefined;

function canAsk({ flags, files }: Invocation): boolean {
  const { stdin, stderr, env } = process;
  const isFree = flags.options !== STDIN && files.every(({ path }) => path !== STDIN);
  return stdin.isTTY && stderr.isTTY && env.TERM !== 'dumb' && !env.CI && !flags.json && isFree;
}

const numberOf = (text = ''): number => (text.trim() === '' ? Number.NaN : Number(text));

/** Asks the first question. Returns what the user's choice sets, or an exit code if the run cannot go on. */
async function prompt(faults: Fault[], invocation: Invocation): Promise<Record<string, unknown> | number> {
  const { isCancel, select, text } = await import('@clack/prompts');
  const [{ choices = [] }] = faults;
  const output = process.stderr;
  const choice = await select<Choice>({
    output,
    message:
      headline(faults[0], invocation) + (faults.length > 1 ? ` (${faults.length - 1} more to come)` : ''),
    options: choices.map((value) => ({ value, label: printable(value.label) })),
  });
  if (isCancel(choice)) return EXIT.interrupted;
  if (!settles(choice)) return EXIT.badInput;
  if (!choice.ask) return setOf(choice);
  const typed = await text({
    output,
    message: 'Which number?',
    validate: (given) => (Number.isFinite(numberOf(given)) ? undefined : 'Type a number, such as 3 or 2.5.'),
  });
  return isCancel(typed) ? EXIT.interrupted : setOf(choice, numberOf(typed));
}

/** Reads the request until nothing is left to ask. It reads again after each answer, which may change the rest. */
export async function readAsking<Result>(
  given: Invocation,
  read: (upload: FileUpload) => Promise<Result>,
): Promise<Result> {
  let invocation = given;
  const keepAnswers = (lead: string): void => {
    if (invocation !== given) remark(`\n${lead}\n  ${commandLine(invocation)}\n`);
  };
  for (;;) {
    try {
      const result = await read(await requestOf(invocation));
      keepAnswers('To repeat this run without the questions:');
      return result;
    } catch (error) {
      const faults = error instanceof MatchproofError ? faultsOf(error) : [];
      const answer =
        canAsk(invocation) && faults[0]?.choices?.some(settles) && (await prompt(faults, invocation));
      if (answer && typeof answer === 'object') {
        invocation = withSet(invocation, answer);
        continue;
      }
      keepAnswers('To go on from here:');
      if (typeof answer === 'number') process.exit(answer);
      throw error instanceof MatchproofError ? inFlagTerms(error, invocation) : error;
    }
  }
}
