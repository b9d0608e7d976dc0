import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { ENDLESS, HOSTILE, serve, triangle } from '../http/support.js';
import { browserTest as test, launchBrowser } from '../support/browser.js';
import { until } from '../support/programs.js';

let browser;
beforeAll(async () => void (browser = await launchBrowser()));
afterAll(() => browser?.close());

async function open(link, options = {}) {
  const page = await browser.newPage(options);
  onTestFinished(() => page.close());
  page.setDefaultTimeout(60_000);
  const problems = [];
  page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
  page.on('pageerror', (error) => problems.push(`uncaught: ${error.stack}`));
  page.on('dialog', (dialog) => (problems.push('a dialog opened'), dialog.dismiss()));
  page.on('request', (request) => new URL(request.url()).origin !== new URL(link).origin && problems.push(request.url()));
  await page.goto(link);
  const number = async (locator) => Number((await locator.textContent()).replaceAll(',', ''));
  return {
    page,
    problems,
    button: (name) => page.getByRole('button', { name, exact: true }),
    shows: (label) => page.locator('#state', { hasText: label }).waitFor(),
    round: () => number(page.locator('#round')),
    dataBytes: (name) => number(page.locator('#links tr', { hasText: name }).locator('td').nth(2)),
  };
}

/** The middle of a link's line. Playwright takes a level line for invisible, since its box has no height. */
async function clickLink(page, name) {
  const link = page.locator(`#network [aria-label="${name}"]`);
  const { x, y, width, height } = await link.evaluate((element) => element.getBoundingClientRect().toJSON());
  await page.mouse.click(x + width / 2, y + height / 2);
}

test('a click cuts a link and stops its bytes; another heals it, and the swarm converges', async () => {
  const slow = ['--trigger', 'periodic', '--step', '0.002', '--round-ms', 200];
  const swarm = await serve(triangle(['a', 'b', HOSTILE], { name: HOSTILE }), ...slow);
  const { page, problems, shows, dataBytes } = await open(swarm.link, { viewport: { width: 1400, height: 900 } });
  const grows = async (name) => {
    const before = await dataBytes(name);
    await until(async () => (await dataBytes(name)) > before + 100, `bytes on ${name}`);
  };
  await shows('Running');
  await grows('a – b');

  await clickLink(page, 'Cut link a – b');
  await page.locator('#faults li', { hasText: 'Cut a – b' }).waitFor();
  await grows(`b – ${HOSTILE}`);
  const stopped = await dataBytes('a – b');
  await grows(`b – ${HOSTILE}`);
  expect(await dataBytes('a – b')).toBe(stopped);

  await clickLink(page, 'Heal link a – b');
  await grows('a – b');
  await page.getByLabel('Pace').selectOption({ label: 'full speed' });
  await shows('Converged');
  await until(async () => (await page.locator('#cost').textContent()).match(/^(66|65\.999)/), 'the optimal cost');

  expect(await page.locator('h1').textContent()).toBe(HOSTILE);
  expect(await page.locator('#agents tbody td:first-child').allTextContents()).toEqual(['a', 'b', HOSTILE]);
  expect(await page.locator('img').count()).toBe(0);
  expect(problems).toEqual([]);
});

test('the keyboard alone can pause, step, attack, partition, heal and crash', async () => {
  const swarm = await serve(triangle(), ...ENDLESS, '--round-ms', 3_600_000);
  const { page, problems, button, shows, round } = await open(swarm.link);
  const { keyboard } = page;
  const tabTo = (locator) =>
    until(async () => {
      await keyboard.press('Tab');
      return locator.evaluate((element) => element === document.activeElement);
    }, 'the focus');
  await shows('Running');
  await keyboard.press('p');
  await shows('Paused');
  await keyboard.press('s');
  await until(async () => (await round()) === 2, 'one step');

  await tabTo(button('Start DoS'));
  await keyboard.press('Enter');
  await button('Stop DoS').waitFor();
  expect((await swarm.status()).faults).toMatchObject([{ fault: { type: 'dos', duty: 0.5, period: 20 } }]);

  await tabTo(page.locator('#network .link').first());
  for (const key of ['Enter', 'ArrowRight', 'Space']) await keyboard.press(key);
  await shows('Partitioned');
  expect(await page.locator('#explanation').textContent()).toContain('{a}, {b, c}');
  await keyboard.press('h');
  await shows('Paused');
  expect((await swarm.status()).faults).toEqual([]);

  const pidOf = async () => (await swarm.status()).members[1].pid;
  const pid = await pidOf();
  for (const key of ['Tab', 'ArrowRight', 'Enter']) await keyboard.press(key);
  await tabTo(button('Crash'));
  await keyboard.press('Enter');
  await until(async () => (await pidOf()) !== pid, 'the agent to be restarted');
  expect(problems).toEqual([]);
});

test('a late visitor sees the run, through a restart of the coordinator and to its end', async () => {
  const swarm = await serve(triangle());
  const { rounds } = await swarm.rest();
  const { page, problems, button, shows, round } = await open(swarm.link, { viewport: { width: 360, height: 700 }, colorScheme: 'dark' });
  await shows('Converged');
  expect(await round()).toBe(rounds);
  const allocations = await page.locator('#agents tbody td:nth-child(4)').allTextContents();
  expect(allocations.map(Number)).toEqual([6, 3, 2].map((x) => expect.closeTo(x, 3)));
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  expect(await page.locator('html').getAttribute('data-theme')).toBe('dark');

  process.kill(swarm.swarm().coordinator.pid, 'SIGKILL');
  await until(async () => (await round()) > rounds, 'the swarm to go on');
  await shows('Converged');
  // The new coordinator knows nothing of round 0, but the page still does.
  const raster = page.locator('figure', { hasText: 'Triggers' });
  await raster.locator('.u-over').hover({ position: { x: 1, y: 5 } });
  await raster.getByText('k = 0 · a fired').waitFor();

  await swarm.api('POST', '/api/stop');
  await shows('Coordinator gone');
  expect(await button('Heal all').isDisabled()).toBe(true);
  expect(problems.filter((problem) => !problem.startsWith('Failed to load resource: net::'))).toEqual([]);
});

test('a late visitor sees whole charts, runs it again under a DoS, and is told which fault that is', async () => {
  const swarm = await serve(triangle());
  const { rounds } = await swarm.rest();
  const { page, problems, button, shows, round } = await open(swarm.link, { viewport: { width: 1400, height: 900 } });
  await shows('Converged');
  for (const [title, first] of [
    ['Allocations', /k = 0 · [abc]: [245]$/],
    ['Cost', /k = 0 · cost: 111$/],
    ['η', /k = \d · [abc]: /],
  ]) {
    const chart = page.locator('figure', { has: page.getByRole('heading', { name: title, exact: true }) });
    await chart.locator('.u-over').hover({ position: { x: 1, y: 5 } });
    await chart.getByText(first).waitFor();
  }

  await swarm.api('POST', '/api/faults', { type: 'link-loss', probability: 0.01 });
  await button('Start DoS').click();
  await button('Stop DoS').waitFor();
  expect(await page.locator('#faults li:has(.denial) span').allTextContents()).toEqual(['DoS for 50% of every 20 rounds']);
  expect(await page.locator('#faults li').count()).toBe(2);
  const attacked = JSON.parse((await swarm.ctl('--json', 'wait')).stdout);
  await button('Run again').click();
  await until(async () => (await round()) > attacked.rounds, 'the second run');
  await shows('Converged');
  await button('Heal all').click();
  await button('Start DoS').waitFor();
  await page.getByText('shaded: DoS').waitFor();
  expect(attacked.rounds).toBeGreaterThan(rounds);
  expect(problems).toEqual([]);
});

test('a late visitor to a tracking swarm sees demand, supply and price, and no claim of an optimum', async () => {
  const swarm = await serve(triangle(undefined, { events: [{ round: 200, agent: 'a', demand: 13 }] }), '--track', 1e-5, '--rounds', 400);
  await swarm.rest();
  const { page, problems, shows } = await open(swarm.link, { viewport: { width: 1400, height: 900 } });
  await shows('Completed, resting');
  const drawn = async (title, share) => {
    const chart = page.locator('figure', { has: page.getByRole('heading', { name: title, exact: true }) });
    const { width } = await chart.locator('.u-over').boundingBox();
    await chart.locator('.u-over').hover({ position: { x: share * width, y: 5 } });
    return Number((await chart.getByText(/^k = /).textContent()).split(': ')[1]);
  };
  expect([await drawn('Demand and supply', 0.45), await drawn('Demand and supply', 0.9)]).toEqual(
    [11, 22].map((x) => expect.closeTo(x, 1)),
  );
  expect([await drawn('Price', 0.45), await drawn('Price', 0.9)]).toEqual([12, 24].map((x) => expect.closeTo(x, 1)));
  await swarm.ctl('demand', 'a', 24);
  await until(async () => Math.abs((await drawn('Demand and supply', 0.995 - Math.random() / 200)) - 33) < 0.1, 'the new demand');
  expect(problems).toEqual([]);
});

test('the page adds a lag and false data, and shows the link that is quarantined', async () => {
  const swarm = await serve(triangle());
  const { page, problems, button, shows } = await open(swarm.link, { viewport: { width: 1400, height: 900 } });
  await shows('Converged');
  await page.locator('#agent').selectOption({ label: 'a' });
  await page.locator('#distortion').selectOption('tamper');
  await button('Distort').click();
  await page.locator('#faults li', { hasText: 'False data (bias) from a' }).waitFor();
  await page.locator('#links tr', { hasText: 'quarantined' }).waitFor();
  await page.locator('#distortion').selectOption('lag');
  await button('Distort').click();
  await page.locator('#faults li', { hasText: /^Messages up to 5 rounds lateHeal$/ }).waitFor();
  expect(problems).toEqual([]);
});

test('a swarm that has stalled says so, and why', async () => {
  const { page, shows } = await open((await serve(triangle(), '--tolerance', 1e-18)).link);
  await shows('Stalled, resting');
  expect(await page.locator('#explanation').textContent()).toContain('stopped making progress');
});

test('a link without the right token says so, and shows nothing of the swarm', async () => {
  const { url, link } = await serve(triangle());
  const { page, shows } = await open(url);
  await shows('No token');
  await page.goto(`${url}/#wrong`);
  await shows('Not authorised');
  expect(await page.locator('main').isVisible()).toBe(false);
  await page.goto(link);
  await shows('Converged');
});
