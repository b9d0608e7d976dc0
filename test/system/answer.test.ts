import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { serve } from '../http/support.js';
import { saved } from '../study/support.js';
import { CHEAP_AND_DEAR, drawnValues } from '../support/answers.js';
import { browserTest as test, launchBrowser } from '../support/browser.js';
import { allot, scratch, until } from '../support/programs.js';

let browser;
beforeAll(async () => void (browser = await launchBrowser()));
afterAll(() => browser?.close());

/** The line can carry the first period's load but not the second's, whose price at bus 2 is then the dear plant's. */
const TWO_BUSES = {
  times: ['<b>calm</b>', 'peak'],
  agents: [
    { id: 'west', cost: { type: 'linear', b: 10 }, min: 0, max: 200, demand: 0 },
    { id: 'east', cost: { type: 'linear', b: 30 }, min: 0, max: 100, demand: 0 },
    {
      ...{ id: 'network', cost: { type: 'linear', b: 0 }, min: 0, max: 0, demand: [40, 90] },
      grid: {
        buses: [
          { id: 1, load: 0 },
          { id: 2, load: 90 },
        ],
        branches: [{ from: 1, to: 2, susceptance: 1000, limit: 50 }],
        generators: [
          { id: 'west', bus: 1, start: 60 },
          { id: 'east', bus: 2, start: 30 },
        ],
      },
    },
  ],
};

async function reportOn(input) {
  const dir = scratch();
  await allot('simulate', saved(input), '--out', dir);
  expect((await allot('report', dir, '--no-compare')).code).toBe(0);
  return pathToFileURL(join(dir, 'report.html')).href;
}

async function open(url, options = {}) {
  const page = await browser.newPage(options);
  const problems = [];
  onTestFinished(() => page.close().then(() => expect(problems).toEqual([])));
  page.setDefaultTimeout(60_000);
  page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
  page.on('pageerror', (error) => problems.push(String(error)));
  await page.goto(url);
  return page;
}

const PAGES = [
  ['report', reportOn],
  ['dashboard', async (input) => (await serve(saved(input))).link],
];

test.each(PAGES)('the %s draws the schedule, the prices, the store and the cap, and fits a phone', async (_, linkTo) => {
  const page = await open(await linkTo(CHEAP_AND_DEAR), { viewport: { width: 380, height: 700 }, colorScheme: 'dark' });
  const chart = (name) => page.locator(`#${name} svg`);
  expect(await drawnValues(chart('schedule'), 3)).toEqual({
    cheap: [45, 50, 50],
    dear: [0, 10, 20],
    battery: [-25, 0, 20],
    demand: [20, 60, 90],
  });
  expect(await drawnValues(chart('prices-by-period'), 3)).toEqual({ price: [10, 30, 50] });
  expect(await drawnValues(chart('storage'), 3, true)).toEqual({ battery: [20, 20, 0] });
  const [bar, bound] = await chart('constraints').evaluate((svg) =>
    ['[data-series]', '.ink'].map((part) => svg.querySelector(part).getBBox()).map(({ x, width }) => ({ x, width })),
  );
  expect(bar.width / (bound.x - bar.x)).toBeCloseTo(145 / 200, 2);
  expect(await chart('schedule').locator('text').allTextContents()).toEqual(
    expect.arrayContaining(['night', 'noon', 'dusk', 'output, MW']),
  );
  expect(await page.locator('html').evaluate((root) => root.scrollWidth)).toBe(380);
});

test.each(PAGES)("the %s's map begins at the most congested period, and shows any that is chosen", async (_, linkTo) => {
  const page = await open(await linkTo(TWO_BUSES));
  const prices = async () =>
    (await page.locator('#grid circle title').allTextContents()).map((title) => Math.round(title.split(' ').at(-1)));
  expect(await drawnValues(page.locator('#prices-by-period svg'), 2)).toEqual({ 'bus 1': [10, 10], 'bus 2': [10, 30] });
  expect(await page.locator('#period option').allTextContents()).toEqual(['<b>calm</b>', 'peak (most congested)']);
  expect([await prices(), await page.locator('#grid .congested title').count()]).toEqual([[10, 30], 1]);
  await page.locator('#period').selectOption({ index: 0 });
  expect([await prices(), await page.locator('#grid .congested title').count()]).toEqual([[10, 10], 0]);
});

test('the dashboard redraws the schedule after a change, and counts bytes as the summary does', async () => {
  const swarm = await serve(saved(CHEAP_AND_DEAR), '--heartbeat-ms', 600_000);
  const page = await open(swarm.link);
  await page.locator('#schedule').waitFor();
  await swarm.ctl('demand', 'cheap', '20,60,100');
  await until(async () => (await drawnValues(page.locator('#schedule svg'), 3).catch(() => ({}))).dear?.[2] === 30, 'the new schedule');
  const [, sent] = /bytes +(\S+ kB) measured/.exec((await swarm.ctl('result')).stdout);
  await page.locator('#sent', { hasText: sent }).waitFor();
});

test.each(PAGES)('the %s stacks the outputs of a swarm that tracks, round by round', async (_, linkTo) => {
  const agents = [1, 3].map((a, k) => ({ id: `p${k}`, cost: { type: 'quadratic', a }, demand: 20 }));
  const page = await open(await linkTo({ agents, track: 1e-4, stop: { rounds: 400 }, events: [{ round: 200, agent: 'p0', demand: 60 }] }));
  const drawn = () => drawnValues(page.locator('#schedule svg'), 2).catch(() => ({}));
  await until(async () => (await drawn()).demand?.join() === '40,80', 'the whole run');
  expect(await drawn()).toEqual({ p0: [30, 60], p1: [10, 20], demand: [40, 80] });
});
