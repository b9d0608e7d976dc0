import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parse } from 'csv-parse/sync';
import { expect, onTestFinished } from 'vitest';
import { browserTest as test, launchBrowser } from '../support/browser.js';
import { allot, scratch } from '../support/programs.js';
import { CURVATURES, saved, SLOPES, smallInput, smallOptimum } from '../study/support.js';

const IDS = ['<img src=x onerror=alert(1)>', '=1+1', '"></svg></script>&amp;', 'plain'];
const NAME = '</title><script>alert(2)</script>';

/** A report on awkwardly named agents, open in Chromium. `trouble` gathers errors, dialogs and requests for anything else. */
async function openReport(options = {}, rest = {}) {
  const dir = scratch();
  const input = smallInput({ name: NAME, notes: [IDS[0]], topology: { graphs: ['ring', 'star'] }, ...rest }, (i) => ({ id: IDS[i] }));
  expect((await allot('simulate', saved(input), '--tolerance', '1e-3', '--out', dir)).code).toBe(0);
  expect((await allot('report', dir)).code).toBe(0);

  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const page = await browser.newPage(options);
  const url = pathToFileURL(join(dir, 'report.html')).href;
  const trouble = [];
  page.on('console', (message) => message.type() === 'error' && trouble.push(message.text()));
  page.on('pageerror', (error) => trouble.push(error.message));
  page.on('dialog', (dialog) => trouble.push(dialog.message()) && dialog.dismiss());
  page.on('request', (request) => request.url() !== url && !/^(blob|data):/.test(request.url()) && trouble.push(request.url()));
  await page.goto(url);
  return { page, trouble };
}

async function exported(page, figure, format) {
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.locator(`#${figure} button`, { hasText: format }).press('Enter'),
  ]);
  expect(download.suggestedFilename()).toBe(`${figure}.${format.toLowerCase()}`);
  return readFileSync(await download.path(), 'utf8');
}

test("the page loads nothing, and users' names stay text", async () => {
  const { page, trouble } = await openReport();
  await page.getByText('4 agents', { exact: true }).first().click();
  expect(await page.locator('details tbody th').allInnerTexts()).toEqual(IDS);
  expect(await page.locator('#states svg text').allTextContents()).toEqual(expect.arrayContaining(IDS));
  expect(await page.locator('h1').innerText()).toBe(NAME);
  expect([await page.locator('img').count(), await page.locator('script').count()]).toEqual([0, 1]);
  expect(trouble).toEqual([]);
});

test('each kind of figure exports an SVG that stands alone, in light colours, and its data', async () => {
  const { page, trouble } = await openReport({ colorScheme: 'dark' });
  expect(await page.locator('figure button').count()).toBe(2 * (await page.locator('figure').count()));
  const tables = {};
  // No more than these, since Chromium drops downloads past the tenth in a burst.
  for (const name of ['graphs', 'states', 'raster', 'error-by-bytes']) {
    const svg = await exported(page, name, 'SVG');
    const parsed = await page.evaluate((text) => {
      const root = new globalThis.DOMParser().parseFromString(text, 'image/svg+xml').documentElement;
      return [
        root.namespaceURI,
        root.querySelectorAll('parsererror').length,
        root.getAttribute('fill'),
        root.querySelectorAll('path[stroke]').length > 0,
      ];
    }, svg);
    expect(parsed).toEqual(['http://www.w3.org/2000/svg', 0, '#22272e', true]);
    tables[name] = parse(await exported(page, name, 'CSV'));
    expect(tables[name].length).toBeGreaterThan(2);
  }
  expect(tables.raster[0].slice(2)).toEqual([IDS[0], "'=1+1", IDS[2], IDS[3]]);
  expect(trouble).toEqual([]);
});

test('it fits a phone, follows the dark theme, and prints light', async () => {
  const { page } = await openReport({ colorScheme: 'dark', viewport: { width: 360, height: 700 } });
  const look = () =>
    page.locator('body').evaluate((body) => {
      const brightness = (element, property) => parseInt(globalThis.getComputedStyle(element)[property].slice('rgb('.length));
      return {
        darkGround: brightness(body, 'backgroundColor') < 128,
        darkLabels: brightness(body.querySelector('svg text'), 'fill') < 128,
      };
    });
  expect(await page.locator('html').evaluate((root) => root.scrollWidth)).toBe(360);
  expect(await look()).toEqual({ darkGround: true, darkLabels: false });
  await page.emulateMedia({ media: 'print' });
  expect(await look()).toEqual({ darkGround: false, darkLabels: true });
  expect(await page.locator('button:visible').count()).toBe(0);
});

test('a tracked run is drawn on one axis of rounds, with its step where it was', async () => {
  const rest = { track: 1e-3, stop: { rounds: 199 }, events: [{ round: 150, agent: 'plain', demand: 12 }], topology: { graphs: ['ring'] } };
  const { page, trouble } = await openReport({}, rest);
  await page.getByText('The replay matches the run.').waitFor();
  const rows = parse(await exported(page, 'tracking', 'CSV'));
  const at = (series, round) => Number(rows.find((row) => row[0] === series && Number(row[1]) === round)[2]);
  expect([at('demand', 149), at('demand', 150)]).toEqual([10, 20]);
  expect(at('supply', 199)).toBeCloseTo(20, 0);
  expect(at('price', 199) / (2 * CURVATURES[0] * smallOptimum(undefined, 2)[0] + SLOPES[0])).toBeCloseTo(1, 1);

  // The demand's step, and the first marks after the silence before it, stand three quarters of the way along.
  const [step, mark] = await page.locator('#tracking .chart').evaluate((chart) => {
    const panel = chart.querySelector('svg');
    const across = (paths, pattern) =>
      [...paths].flatMap((path) => [...path.getAttribute('d').matchAll(pattern)].map(([, x, y]) => [+x, +y]));
    const demand = across(panel.querySelectorAll('.ink'), /([\d.]+) ([\d.]+)/g);
    const [left, width] = [panel.x.baseVal.value, panel.width.baseVal.value];
    const marks = across(chart.querySelectorAll('[stroke-opacity]'), /M([\d.]+) ([\d.]+)/g).map(([x]) => (x - left) / width);
    return [demand.find(([, y]) => y < demand[0][1])[0] / width, Math.min(...marks.filter((share) => share > 0.7))];
  });
  expect([step, mark]).toEqual([expect.closeTo(0.75, 2), expect.closeTo(0.75, 2)]);
  expect(trouble).toEqual([]);
});
