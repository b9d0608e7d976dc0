/** What a band saves over the cheapest periodic rate of the same error, in the simulator. ALLOT_ROUNDS shortens the runs. */
import { seededRandom } from '../src/math/random.js';
import { sum } from '../src/math/vector.js';
import { TRACKING } from '../src/methods/tracking/settings.js';
import { byteSize } from '../src/output/format.js';
import { loadScenario } from '../src/scenario/load.js';
import type { Scenario } from '../src/solver/settings.js';
import { factorText } from '../src/study/saving.js';
import { BANDS, compareTracking } from '../src/study/tracking.js';
import { inRepo, publicCase, show } from './support.js';

const ROUNDS = Number(process.env.ALLOT_ROUNDS ?? 20_000);
const STEPS = 20;
const STEP_SHARE = 0.01;
const overrides = { track: BANDS[0], rounds: ROUNDS };

/** Each step moves one agent's demand by a share of the total. Its round is drawn, so that no periodic rate is in time with the steps. */
async function withSteps(file: string): Promise<Scenario> {
  const scenario = await loadScenario(file, { overrides });
  const { agents } = scenario;
  const random = seededRandom(1, 0);
  const total = sum(agents.map(({ demand }) => demand[0]));
  for (let step = 0; step < STEPS; step++) {
    const agent = agents[Math.floor(random() * agents.length)];
    const [before] = agent.events?.at(-1)?.demand ?? agent.demand;
    const round = Math.ceil(((step + 0.25 + random() / 2) * ROUNDS) / STEPS);
    (agent.events ??= []).push({ round, demand: [before + (random() < 0.5 ? -1 : 1) * STEP_SHARE * total] });
  }
  return scenario;
}

const withDay = (file: string): Promise<Scenario> =>
  loadScenario(file, { profile: inRepo('examples/daily-profile.csv'), overrides: { ...overrides, spread: 'smooth' } });

export async function tracking(): Promise<void> {
  const rows = [['case', 'demand', 'band', 'error', 'bytes', 'rival: every', 'fewer bytes by']];
  const predicts = TRACKING.prediction.on;
  for (const [name, demand, load, prediction] of [
    ['case118.m', '20 steps of 1%', withSteps, predicts],
    ['case118.m', 'a smooth day', withDay, predicts],
    ['case118.m', 'the day, without prediction', withDay, false],
    ['pglib_opf_case118_ieee.m', '20 steps of 1%', withSteps, predicts],
  ] as const) {
    const file = publicCase(name);
    if (!file) continue;
    TRACKING.prediction.on = prediction;
    const found = await compareTracking(await load(file), { onProgress: (label) => console.error(`${name}, ${demand}: ${label}`) });
    for (const { band, status, error, bytes, rival } of found.filter(({ band }) => band)) {
      const saving = rival ? [`${rival.every}${rival.matches ? '' : ' (more error)'}`, factorText(rival.saving)] : [];
      rows.push([name, demand, band!.toExponential(), error?.toExponential(2) ?? status, byteSize(bytes), ...saving]);
    }
  }
  TRACKING.prediction.on = predicts;
  show(`Tracking for ${ROUNDS} rounds, with every byte but telemetry`, rows);
}
