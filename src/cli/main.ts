#!/usr/bin/env node
import { EXIT } from './exit-codes.js';
import { runProgram } from './program.js';

const code = await runProgram(process.argv.slice(2));
// A command that failed may have left work running. It is ended once what was printed has reached its reader.
if (code !== EXIT.ok) {
  process.exitCode = code;
  process.stdout.write('', () => process.exit());
}
