// Writes the two files that follow from the source: the Python client's keywords, and the OpenAPI document as the
// built service serves it. Tests fail where either is out of date.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { PYTHON_FIELDS, pythonFields } from './python-fields.mjs';

writeFileSync(PYTHON_FIELDS, pythonFields());

const dataDir = mkdtempSync(join(tmpdir(), 'matchproof-'));
const server = spawn(process.execPath, ['dist/cli/main.js', 'serve'], {
  env: { PORT: '0', MATCHPROOF_WORKERS: '1', MATCHPROOF_DATA_DIR: dataDir },
  stdio: ['ignore', 'pipe', 'inherit'],
});
const exited = once(server, 'exit');
process.exitCode = 1;

for await (const line of createInterface(server.stdout)) {
  const { msg, url } = JSON.parse(line);
  if (msg !== 'ready') continue;
  const response = await fetch(`${url}/openapi.json`);
  const document = await response.json();
  if (response.ok) {
    writeFileSync('openapi/openapi.json', `${JSON.stringify(document, null, 2)}\n`);
    process.exitCode = 0;
  } else console.error(document);
  server.kill();
}
await exited;
rmSync(dataDir, { recursive: true });
