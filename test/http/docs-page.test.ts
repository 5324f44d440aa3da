import type { Locator, Page } from 'playwright-core';
import { describe, expect, it } from 'vitest';
import { hasChromium, useBrowser } from '../playground/support.js';
import { eventually } from '../support/eventually.js';
import { npyOf, useServer } from './support.js';

const file = (name: string, content: string | Buffer) => ({
  name,
  mimeType: 'application/octet-stream',
  buffer: Buffer.from(content),
});

// Swagger UI takes seconds to draw, so each test makes much of its page.
describe.skipIf(!hasChromium)('/docs in Chromium', () => {
  const server = useServer({ MATCHPROOF_WORKERS: '1' });
  const open = useBrowser();

  async function tryOut(page: Page, operationId: string) {
    page.setDefaultTimeout(60_000);
    const operation = page.locator(`.opblock[id$="-${operationId}"]`);
    await operation.locator('.opblock-summary-control').click();
    await operation.locator('.try-out__btn').click();
    return operation;
  }

  async function execute(operation: Locator) {
    const response = operation.page().waitForResponse(/\/v1\//);
    await operation.locator('.execute').click();
    const text = await (await response).text();
    expect((await response).ok(), text).toBe(true);
    return text;
  }

  const chooseType = (operation: Locator, type: string) =>
    operation.locator('.body-param-content-type select').selectOption(type);
  const chooseExample = (operation: Locator, name: string) =>
    operation.locator('.opblock-section-request-body .examples-select select').selectOption(name);

  it('solves the examples and chosen files in each content type, which gets its own example back after an edit', async () => {
    const operation = await tryOut(await open(`${server.url}/docs`), 'solveAssignment');
    expect(await execute(operation)).toContain('"total":3');
    for (const type of ['text/csv', 'text/tab-separated-values']) {
      await chooseType(operation, type);
      expect(await execute(operation)).toContain('"rowId":"ann"');
    }
    await chooseType(operation, 'application/x-npy');
    await operation.locator('input[type=file]').setInputFiles(file('m.npy', npyOf([1, 1], [7])));
    expect(await execute(operation)).toContain('"total":7');
    await chooseType(operation, 'multipart/form-data');
    await operation
      .locator('[data-property-name=data] input')
      .setInputFiles(file('m.npy', npyOf([1, 1], [8])));
    expect(await execute(operation)).toContain('"total":8');

    for (const type of ['text/csv', 'multipart/form-data', 'application/json', 'text/tab-separated-values']) {
      const body = operation.locator('textarea.body-param__text');
      if (await body.count()) await body.fill('edited');
      await chooseType(operation, type);
      if (type !== 'multipart/form-data') expect(await execute(operation)).toContain('"total":3');
    }

    await operation
      .locator('.response-control-media-type--accept-controller select')
      .selectOption('text/csv');
    expect(await execute(operation)).toContain('row,col,value');
  });

  it('takes a session through all its examples, in order', async () => {
    const page = await open(`${server.url}/docs`);
    const { id } = JSON.parse(await execute(await tryOut(page, 'openSession')));
    const [arrivals, change] = [await tryOut(page, 'sendArrivals'), await tryOut(page, 'changeOffline')];
    const replies: string[] = [];
    for (const operation of [arrivals, change]) {
      await operation.locator('[data-param-name=id] input').fill(id);
      const names = operation.locator('.opblock-section-request-body .examples-select option');
      for (const name of await names.allInnerTexts()) {
        await chooseExample(operation, name);
        replies.push(await execute(operation));
      }
    }
    expect(replies.join()).toMatch(/"match":"boots".*"matches".*"added":1.*"paused":1.*"lowered":1/);

    await arrivals.locator('textarea.body-param__text').fill('{\n"id": "mine", "bids": {}\n}');
    await chooseType(arrivals, 'application/x-ndjson');
    expect((await execute(arrivals)).match(/"match":"boots"/g)).toHaveLength(2);
    await eventually(async () =>
      expect(await arrivals.locator('.live-responses-table').innerText()).toContain('"q4"'),
    );
    expect(await arrivals.innerText()).not.toContain('parse JSON');
  });

  it('fits a phone, keeps Execute near, shows the rare parameters on request, links back, and follows the dark scheme', async () => {
    const page = await open(`${server.url}/docs/`, { viewport: { width: 375, height: 700 }, isMobile: true });
    const operation = await tryOut(page, 'solveAssignment');
    const [top, button] = [await operation.boundingBox(), await operation.locator('.execute').boundingBox()];
    expect(button.y - top.y).toBeLessThan(1400);
    await operation.getByRole('button', { name: /Show all/ }).press('Enter');
    await operation.locator('[data-param-name=bundle] select').selectOption('true');
    expect(await execute(operation)).toContain('"createdAt"');
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
    expect(await page.getByRole('link', { name: 'Playground' }).getAttribute('href')).toBe('/');

    const red = () =>
      page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)));
    expect(await red()).toBeGreaterThan(200);
    await page.emulateMedia({ colorScheme: 'dark' });
    await eventually(async () => expect(await red()).toBeLessThan(50));
  });
});
