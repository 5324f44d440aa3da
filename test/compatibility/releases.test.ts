// A program written against the last release must keep working: additions pass, and removals and changes fail unless
// breaks.ts lists them. test/fixtures/releases holds what record.ts found in that release. Never edit it.
import { describe, expect, it } from 'vitest';
import { useServer } from '../http/support.js';
import { available, scientificPython } from '../support/tools.js';
import { unintended } from './breaks.js';
import { mapValues, recordOf, VERSIONS } from './fixture.js';
import { commandLineOf, exportsOf, type Facts, pythonOf, responsesOf, settingsOf } from './offers.js';
import { lossesOfRoutes, routesOf } from './routes.js';

const ROOT = process.cwd();

describe.each(VERSIONS)('release %s', (version) => {
  const server = useServer();
  const { read, recorded } = recordOf(version);
  const lossesOf = (name: string, now: Facts) =>
    unintended(
      Object.entries(recorded(name)).flatMap(([subject, facts]) =>
        facts.filter((fact) => !now[subject]?.includes(fact)).map((fact) => `${subject}: ${fact}`),
      ),
    );
  const released = {
    routes: mapValues(recorded('routes'), Object.fromEntries),
    schemas: JSON.parse(read('schemas.json')),
  };

  it('keeps its routes and their fields', async () => {
    const now = routesOf(await (await server.get('/openapi.json')).json());
    expect(unintended(lossesOfRoutes(released, now))).toEqual([]);
  });

  it.each([
    ['GET /healthz', ({ routes }) => delete routes['GET /healthz']],
    ['.limit is gone', ({ schemas }) => delete schemas.ProblemInput.properties.limit],
    ['.objective is no longer max', ({ schemas }) => schemas.ProblemInput.properties.objective.enum.pop()],
    ['.tenant is now required', ({ schemas }) => (schemas.ProblemInput.required = ['tenant'])],
    [
      '.alternates has a narrower maximum',
      ({ schemas }) => (schemas.ProblemInput.properties.alternates.maximum = 5),
    ],
    ['.total is no longer number', ({ schemas }) => (schemas.OptimalAnswer.properties.total.type = 'string')],
    ['.id is now optional', ({ schemas }) => (schemas.Job.required = [])],
  ])('would miss it if %s', (loss, change) => {
    const changed = structuredClone(released);
    change(changed);
    expect(lossesOfRoutes(released, changed).join('\n')).toContain(loss);
  });

  it('keeps its responses, totals and metrics', async () => {
    expect(lossesOf('responses', await responsesOf(server))).toEqual([]);
  });

  it('keeps its flags and exit codes', async () => {
    expect(lossesOf('command-line', await commandLineOf(ROOT))).toEqual([]);
  });

  it('keeps its exports and error codes', async () => {
    expect(lossesOf('exports', await exportsOf(ROOT))).toEqual([]);
  });

  it('keeps its settings and their defaults', async () => {
    expect(lossesOf('settings', await settingsOf(ROOT, Object.keys(recorded('settings'))))).toEqual([]);
  });

  it.runIf(available('Python with NumPy', scientificPython))("keeps the Python client's names", async () => {
    expect(lossesOf('python', await pythonOf(ROOT))).toEqual([]);
  });
});
