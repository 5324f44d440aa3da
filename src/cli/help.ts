// The first screen of each command's help, in 24 lines of 80 columns. --help-all lists every flag.
import type { Command } from 'commander';
import { EXIT_CODES_HELP } from './exit-codes.js';

export const SOLVE_HELP = `
  matchproof solve costs.csv
  matchproof solve choices.xlsx --layout choices --col-max 12 --xlsx groups.xlsx
  matchproof solve bids.csv --objective max --row-load 3 --col-table people.csv

  --objective min|max      Make the total least (the default), or greatest.
  --row-max N, --col-max N Each is in at most N pairs. By default 1.
  --row-min N, --col-min N Each is in at least N pairs. --row-load N: exactly N.
  --col-table FILE         Ids with their own min, max or attributes. Also rows.
  --forbidden FILE         Pairs that must not be used. --locked FILE: must be.
  --keep FILE              Change as few as can be of these earlier pairs.
  --quota RULE             Bound a group, as in cols=institution,each,max=1.
  --goals most-best        As many first choices as can be, then second ones.
  --row-demand COLUMN      Rows have sizes, such as hours, that fill a column.
  --add FILE               Add another table of values. --same zone: bans.
  --why-not Ann,Pottery    Say what this pair would cost, and who would move.
  --table, --csv, --json   Print the pairs to read, for a sheet, or with proof.
  --xlsx FILE              Also write a workbook. --bundle FILE: for an audit.
  --url URL                Solve on a service.`;

export const PAIR_HELP = `
  matchproof pair distances.csv
  matchproof pair likes.csv --objective max --forbidden last-week.csv --csv

  --objective min|max      Make the total least (the default), or greatest.
  --size full|maximum|any  Pair everyone; most pairs; or just the best total.
  --penalty N              The charge for a member who is left single.
  --limit N                Allow no pair with a worse value.
  --forbidden FILE         Pairs that must not be used. --locked FILE: must be.
  --layout NAME            The file holds a matrix or edges.
  --table, --csv, --json   Print the pairs to read, for a sheet, or with proof.
  --xlsx FILE              Also write a workbook.
  --bundle FILE            Also write the problem with its answer, for an audit.
  --url URL                Solve on a service.`;

export const STABLE_HELP = `
  matchproof stable students.csv --col-choices schools.csv --col-max 30
  matchproof stable wishes.csv --priority Mark --col-objective max --csv

  --col-choices FILE       For each column, the rows that it wants, best first.
  --priority COLUMN        In its place: a number for each row, such as a mark.
  --col-objective min|max  Whether the columns prefer low or high numbers.
  --col-max N              Each column takes at most N. By default 1.
  --col-table FILE         The columns, each with its own max, and supervisor.
  --group-table FILE       The supervisors, each with their own max.
  --favour rows|cols       Whose best stable matching it is. By default rows.
  --draw TEXT              Settle ties by this lot.
  --why-not Ann,Pottery    Say which cutoff Ann missed.
  --table, --csv, --json   Print the pairs to read, for a sheet, or with proof.
  --xlsx FILE              Also write a workbook. --bundle FILE: for an audit.`;

export const READ_HELP = `
  matchproof read costs.xlsx --sheet Minutes
  matchproof read bids.csv --objective max --col-table people.csv > problem.json

It takes the files and flags that state a problem to solve. For those of pair
or stable, add --type pairing or --type stable.`;

export const VERIFY_HELP = `
  matchproof verify bundle.json
  matchproof verify scores.xlsx answer.json --objective max
  matchproof verify log.ndjson certificate.json

A bundle needs no flags. With a problem, give the flags and side tables that it
was solved with, and for pair or stable, --type pairing or --type stable.

  --json                   Print the verdict as JSON.`;

export function addShortHelp(command: Command, text: string): void {
  const allHelp = command.helpInformation.bind(command);
  const usage = `Usage: matchproof ${command.name()} ${command.usage()}\n${command.description()}`;
  const end = '--help-all lists every flag, and the exit codes.';
  command.helpInformation = (): string => `${usage}\n${text}\n\n${end}\n`;
  command
    .optionsGroup('Options:')
    .option('--help-all', 'List every flag.')
    .on('option:help-all', () => {
      command.helpInformation = (context): string => `${allHelp(context)}${EXIT_CODES_HELP}\n`;
      command.help();
    });
}
