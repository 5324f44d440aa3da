#!/usr/bin/env node
// Each command's code is loaded when it runs, so that a solve does not wait for the server's.
import { Command, CommanderError, Option } from 'commander';
import { invalid } from '../formats/resolve/faults.js';
import { MatchproofError } from '../model/errors.js';
import { VERSION } from '../model/version.js';
import { EXIT, EXIT_CODES_HELP, exitCodeOf } from './exit-codes.js';
import { addProblemFlags, type Kind, valueFlag, withBareFlagsSet } from './flags.js';
import { addShortHelp, PAIR_HELP, READ_HELP, SOLVE_HELP, STABLE_HELP, VERIFY_HELP } from './help.js';
import type { Typed } from './input.js';
import { asData, hasPrinted, print, remark, withoutSecrets } from './terminal.js';

const OUTPUTS = {
  table: 'The pairs, to read. The default on a terminal.',
  json: 'The whole answer, with its proof. The default elsewhere.',
  csv: 'The pairs, for a spreadsheet.',
};

const FILE_HELP =
  'JSON, CSV, xlsx, npy or any other format of docs/files.md, plain or gzip; - or none for stdin';

const KEY_HELP =
  'The API key for --url comes from MATCHPROOF_API_KEY or --key, and serve takes MATCHPROOF_API_KEYS. A member of a file is named with --data-key.';

const typedOf = (command: Command): Typed => ({
  command: command.name(),
  args: command.args,
  flags: command.opts(),
});

function addSolving(command: Command, kind: Kind): Command {
  command.argument('[file]', FILE_HELP).optionsGroup('Output:');
  for (const [name, help] of Object.entries(OUTPUTS)) {
    const others = Object.keys(OUTPUTS).filter((other) => other !== name);
    command.addOption(new Option(`--${name}`, help).conflicts(others));
  }
  command
    .option('--unmatched', 'With --csv: a line for each who is in no pair. This is the default.')
    .option('--no-unmatched', 'With --csv: only the pairs.')
    .addOption(valueFlag('--xlsx <file>', 'Also write a workbook: the pairs, who has none, and a summary.'))
    .addOption(valueFlag('--bundle <file>', 'Also write the complete problem with its answer, for an audit.'))
    .option('--force', 'Let --xlsx and --bundle replace a file that matchproof did not write.')
    .optionsGroup('A service:')
    .addOption(valueFlag('--url <url>', 'Solve on this service. Its answer is checked here.'))
    .addOption(
      valueFlag('--key <secret>', 'Its API key. Better: MATCHPROOF_API_KEY, which other users cannot see.'),
    )
    .option('--job', 'Run as a job, which shows progress and outlasts a lost connection.');
  return addProblemFlags(command, kind).action(async () => {
    if (kind !== 'any') command.setOptionValue('type', kind);
    const { solveCommand } = await import('./solve.js');
    process.exitCode = await solveCommand(typedOf(command));
  });
}

function addSolve(program: Command): void {
  const command = program
    .command('solve')
    .summary('solve a problem, here or on a service')
    .description('Match rows to columns, and check the proof of the answer.');
  addShortHelp(addSolving(command, 'any'), SOLVE_HELP);
}

function addPair(program: Command): void {
  const command = program
    .command('pair')
    .summary('pair the members of one group with each other')
    .description('Pair the members of one group, and check the proof of the answer.');
  addShortHelp(addSolving(command, 'pairing'), PAIR_HELP);
}

function addStable(program: Command): void {
  const command = program
    .command('stable')
    .summary('match where both sides have wishes')
    .description('Find a matching in which no two would rather have each other, and check it.');
  addShortHelp(addSolving(command, 'stable'), STABLE_HELP);
}

function addRead(program: Command): void {
  const command = program
    .command('read')
    .summary('show the problem that files and flags stand for')
    .description('Print the problem as it is understood, as JSON that needs no flag or other file.')
    .argument('[file]', FILE_HELP)
    .option('--json', 'Print an error as JSON too.');
  addProblemFlags(command, 'any').action(async () => {
    const { readCommand } = await import('./solve.js');
    process.exitCode = await readCommand(typedOf(command));
  });
  addShortHelp(command, READ_HELP);
}

function addVerify(program: Command): void {
  const command = program
    .command('verify')
    .summary("check an answer's proof, or a session's")
    .description('Check a proof, with no service and no solver.')
    .argument('<problem>', "a bundle, a problem in any format, or a session's log; - for stdin")
    .argument('[answer]', "its answer, or the session's certificate, as JSON; - for stdin")
    .option('--json', 'Print the verdict as JSON.');
  addProblemFlags(command, 'any').action(async () => {
    const { verifyCommand } = await import('./verify.js');
    process.exitCode = await verifyCommand(typedOf(command));
  });
  addShortHelp(command, VERIFY_HELP);
}

function addServe(program: Command): void {
  program
    .command('serve')
    .summary('start the HTTP service and its playground')
    .description(
      'Start the HTTP service. Its other settings are environment variables: see docs/operations.md.',
    )
    .addOption(
      valueFlag(
        '--host <address>',
        'The address to listen on. By default MATCHPROOF_HOST, HOST or 127.0.0.1.',
      ),
    )
    .addOption(valueFlag('--port <number>', 'The port to listen on. By default PORT, or 8080.'))
    .action(async ({ host, port }: { host?: string; port?: string }) => {
      if (host !== undefined) process.env.MATCHPROOF_HOST = host;
      if (port !== undefined) process.env.PORT = port;
      const { serve } = await import('../service/server.js');
      await serve(process.env);
    });
}

/** Commander repeats an unknown flag whole, and what is joined to it may be a secret. */
function usageError({ code, message }: CommanderError): MatchproofError {
  const text = message.replace(/^error: (.)/, (_, first) => first.toUpperCase());
  if (code !== 'commander.unknownOption') return invalid(`${text}\nAdd --help to see what it takes.`);
  const flag = /'(--[\w-]*|-.)/su.exec(text)?.[1] ?? '';
  const similar = /\n\((Did you mean [\w, -]+\?)\)$/.exec(text)?.[1];
  const advice = /key|token|secret|password/i.test(flag)
    ? KEY_HELP
    : (similar ?? 'Add --help to see what it takes.');
  return invalid(`This command has no flag ${flag}. ${advice}`);
}

function fail(error: unknown): void {
  remark(error instanceof Error ? error.message : String(error));
  if (error instanceof MatchproofError && process.argv.includes('--json') && !hasPrinted())
    print(asData(`${withoutSecrets(JSON.stringify(error.toBody()))}\n`));
  // What was printed before the error must reach its reader.
  process.stdout.write('', () => process.exit(exitCodeOf(error)));
}

const program = new Command('matchproof')
  .description('Assignment and bipartite matching, with a proof for every answer.')
  .version(VERSION)
  .configureOutput({ outputError: () => {} })
  .exitOverride();
for (const add of [addSolve, addPair, addStable, addRead, addVerify, addServe]) add(program);
program.addHelpText('after', EXIT_CODES_HELP);

try {
  await program.parseAsync(withBareFlagsSet(process.argv));
} catch (error) {
  if (!(error instanceof CommanderError)) fail(error);
  else if (error.exitCode === 0) process.exitCode = EXIT.ok;
  else if (error.code === 'commander.help') process.exitCode = EXIT.badInput;
  else fail(usageError(error));
}
