import { expect, onTestFinished } from 'vitest';
import { EXAMPLE } from '../grid/support.js';
import { serve } from '../http/support.js';
import { browserTest as test, launchBrowser } from '../support/browser.js';

test('the dashboard draws the grid at rest, and again when the load has changed', async () => {
  const swarm = await serve(EXAMPLE.file, '--network', 'dc');
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  page.setDefaultTimeout(60_000);
  const problems: string[] = [];
  page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
  page.on('pageerror', (error) => problems.push(String(error)));
  await page.goto(swarm.link);

  await page.locator('#grid-lines li', { hasText: '3 → 5: 130 of 130 MW' }).waitFor();
  expect(await page.locator('#grid-picture circle').count()).toBe(7);
  await swarm.ctl('demand', 'network', 150);
  await page.locator('#grid-count', { hasText: '0 congested lines' }).waitFor();
  expect(problems).toEqual([]);
});
