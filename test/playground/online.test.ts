import { describe, expect, test } from 'vitest';
import { SCENARIOS } from '../../src/playground/online/scenarios.js';
import { useServer } from '../http/support.js';
import { expectResults, hasChromium, useBrowser } from './support.js';

describe.runIf(hasChromium)('the Online page', () => {
  const server = useServer();
  const open = useBrowser();

  test('RANKING ends near 1 − 1/e and greedy at a half, and every scenario runs', async () => {
    const page = await open(`${server.url}/#online`);
    await expectResults(page, /ranking 0\.6[2-4]\d .*greedy 0\.500 .*1 − 1\/e 0\.632.*sampling error/);
    await page.getByLabel('Runs').selectOption('20');
    for (const [name, { algorithms }] of Object.entries(SCENARIOS)) {
      await page.getByLabel('Scenario').selectOption(name);
      await expectResults(page, new RegExp(`${algorithms.join(' 0\\.\\d+ .*')} 0\\.5`));
    }
    expect(await page.locator('.plot canvas').count()).toBe(1);
  });

  test('a bid decides the guarantee, and the address keeps the choices', async () => {
    const page = await open(`${server.url}/#online?runs=20&size=nonsense`);
    await page.getByLabel('Scenario').selectOption('Advertisers with budgets');
    await page.getByLabel('Largest size').selectOption('8');
    await page.getByLabel('Bid').selectOption('100');
    await page.reload();
    await expectResults(page, /At 8 offline .*adwords 0\.500 /);
    await page.getByRole('link', { name: 'Solve' }).click();
    await page.getByRole('link', { name: 'Online' }).click();
    await page.getByLabel('Bid').selectOption('2');
    await expectResults(page, /At 8 offline .*adwords 0\.6/);
  });

  test('keeps its choices across a visit to /docs', async () => {
    const page = await open(`${server.url}/#online?runs=20&size=8`);
    await expectResults(page, /At 8 offline/);
    await page.goto(`${server.url}/docs`);
    await page.getByRole('link', { name: 'Playground' }).click();
    await page.getByRole('link', { name: 'Online' }).click();
    await expectResults(page, /At 8 offline/);
  });

  test('says how far a long run has come', async () => {
    const page = await open(server.url);
    let sent = 0;
    await page.route('**/v1/simulations', (route) => (++sent < 4 ? route.continue() : undefined));
    await page.getByRole('link', { name: 'Online' }).click();
    await page.getByText('Running size 16, which is 4 of 6').waitFor();
  });
});
