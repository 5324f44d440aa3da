// Each command's code is loaded when it runs, so that a solve does not wait for the server's.
import { Command, CommanderError, Option } from 'commander';
import { invalid } from '../formats/resolve/faults.js';
import { MatchproofError } from '../model/errors.js';
import { VERSION } from '../model/version.js';
import { EXIT, EXIT_CODES_HELP, exitCodeOf } from './exit-codes.js';
import { addProblemFlags, type Kind, TYPE_OF_COMMAND, valueFlag, withBareFlagsSet } from './flags.js';
import { addShortHelp, PAIR_HELP, READ_HELP, SOLVE_HELP, STABLE_HELP, VERIFY_HELP } from './help.js';
import type { Typed } from './input.js';
import { asData, print, printCount, remark, withoutSecrets } from './terminal.js';

const OUTPUTS = {
  table: 'The pairs, to read. The default on a terminal.',
  json: 'The whole answer, with its proof. The default elsewhere.',
  csv: 'The pairs, for a spreadsheet.',
};

const FILE_HELP =
  'JSON, CSV, xlsx, npy or any other format of docs/files.md, plain or gzip; - or none for stdin';

const KEY_HELP =
  'The API key for --url comes from MATCHPROOF_API_KEY or --key, and serve takes MATCHPROOF_API_KEYS. A member of a file is named with --data-key.';

interface Solving {
  name: string;
  kind: Kind;
  summary: string;
  description: string;
  help: string;
}

const SOLVING: Solving[] = [
  {
    name: 'solve',
    kind: 'any',
    summary: 'solve a problem, here or on a service',
    description: 'Match rows to columns, and check the proof of the answer.',
    help: SOLVE_HELP,
  },
  {
    name: 'pair',
    kind: 'pairing',
    summary: 'pair the members of one group with each other',
    description: 'Pair the members of one group, and check the proof of the answer.',
    help: PAIR_HELP,
  },
  {
    name: 'stable',
    kind: 'stable',
    summary: 'match where both sides have wishes',
    description: 'Find a matching in which no two would rather have each other, and check it.',
    help: STABLE_HELP,
  },
];

function addSolving(program: Command, solving: Solving): void {
  const command = program.command(solving.name).summary(solving.summary).description(solving.description);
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
  addShortHelp(addProblemFlags(command, solving.kind), solving.help);
}

function addRead(program: Command): void {
  const command = program
    .command('read')
    .summary('show the problem that files and flags stand for')
    .description('Print the problem as it is understood, as JSON that needs no flag or other file.')
    .argument('[file]', FILE_HELP)
    .option('--json', 'Print an error as JSON too.');
  addShortHelp(addProblemFlags(command, 'any'), READ_HELP);
}

function addVerify(program: Command): void {
  const command = program
    .command('verify')
    .summary("check an answer's proof, or a session's")
    .description('Check a proof, with no service and no solver.')
    .argument('<problem>', "a bundle, a problem in any format, or a session's log; - for stdin")
    .argument('[answer]', "its answer, or the session's certificate, as JSON; - for stdin")
    .option('--json', 'Print the verdict as JSON.');
  addShortHelp(addProblemFlags(command, 'any'), VERIFY_HELP);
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
    .addOption(valueFlag('--port <number>', 'The port to listen on. By default PORT, or 8080.'));
}

async function runCommand(command: Command): Promise<number> {
  const name = command.name();
  if (name in TYPE_OF_COMMAND) command.setOptionValue('type', TYPE_OF_COMMAND[name]);
  const typed: Typed = { command: name, args: command.args, flags: command.opts() };
  if (name === 'verify') return (await import('./verify.js')).verifyCommand(typed);
  if (name === 'read') return (await import('./solve.js')).readCommand(typed);
  if (name !== 'serve') return (await import('./solve.js')).solveCommand(typed);
  const { host, port } = command.opts<{ host?: string; port?: string }>();
  if (host !== undefined) process.env.MATCHPROOF_HOST = host;
  if (port !== undefined) process.env.PORT = port;
  await (await import('../service/server.js')).serve(process.env);
  return EXIT.ok;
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

function fail(error: unknown, asJson: boolean): number {
  remark(error instanceof Error ? error.message : String(error));
  if (error instanceof MatchproofError && asJson)
    print(asData(`${withoutSecrets(JSON.stringify(error.toBody()))}\n`));
  return exitCodeOf(error);
}

/** Runs the command that these arguments name, and returns its exit code. */
export async function runProgram(args: string[]): Promise<number> {
  const program = new Command('matchproof')
    .description('Assignment and bipartite matching, with a proof for every answer.')
    .version(VERSION)
    .configureOutput({ outputError: () => {} })
    .exitOverride();
  for (const solving of SOLVING) addSolving(program, solving);
  for (const add of [addRead, addVerify, addServe]) add(program);
  program.addHelpText('after', EXIT_CODES_HELP);
  let code: number = EXIT.ok;
  for (const command of program.commands)
    command.action(async () => {
      code = await runCommand(command);
    });

  const earlier = printCount();
  try {
    await program.parseAsync(withBareFlagsSet(args), { from: 'user' });
    return code;
  } catch (error) {
    // Once the standard output holds a result, it must hold nothing else.
    const asJson = args.includes('--json') && printCount() === earlier;
    if (!(error instanceof CommanderError)) return fail(error, asJson);
    if (error.exitCode === 0) return EXIT.ok;
    return error.code === 'commander.help' ? EXIT.badInput : fail(usageError(error), asJson);
  }
}
