import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { useServer } from '../http/support.js';
import { cleanEnvironment } from '../support/server.js';
import { available, scientificPython } from '../support/tools.js';

const ROOT = fileURLToPath(new URL('../../', import.meta.url));
const server = useServer();

/** Runs a page's blocks as one program. Each line that prints has what it prints in its comment. */
async function expectShownOutput(page: string, language: string, [command, ...args]: string[]) {
  const text = readFileSync(`${ROOT}docs/${page}`, 'utf8').replaceAll('http://127.0.0.1:8080', server.url);
  const blocks = [...text.matchAll(/^```(\w*)\n(.*?)^```$/gms)].filter((block) => block[1] === language);
  const program = blocks.map((block) => block[2]).join('\n');
  const shown = [...program.matchAll(/^(?:console\.log|print)\(.* (?:\/\/|#) (.*)$/gm)].map(
    (line) => line[1],
  );
  const variables = { MATCHPROOF_URL: server.url, PYTHONPATH: `${ROOT}clients/python`, FORCE_COLOR: '0' };
  const options = { cwd: ROOT, env: { ...cleanEnvironment(), ...variables } };
  const { stdout } = await promisify(execFile)(command, [...args, program], options);
  expect(stdout.trimEnd().split('\n')).toEqual(shown);
}

test('the programs of library.md print what it shows', () =>
  expectShownOutput('library.md', 'js', [process.execPath, '--input-type=module', '--eval']));

test.runIf(available('Python with NumPy', scientificPython))(
  'the programs of migrating.md print what it shows',
  () => expectShownOutput('migrating.md', 'python', [String(scientificPython), '-c']),
);
