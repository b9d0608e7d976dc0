/** What an agent's own step costs inside a shared cap, with a ramp, a store or both. The steps are those of real runs, replayed. */
import { simulate } from '../src/index.js';
import { SharedCoupling } from '../src/local/shared-coupling.js';
import type { AgentInput } from '../src/scenario/input.js';
import { median, show } from './support.js';

type Arguments = Parameters<SharedCoupling['step']>;

const ramp = { up: 12, down: 12, from: 0 };
const storage = { capacity: 150, initial: 60, chargeEfficiency: 0.92, dischargeEfficiency: 0.92 };
const TIES = { ramp: { ramp }, storage: { storage }, both: { ramp, storage } };

/** The steps that the last agent takes in a run. It alone has no demand. */
async function recordSteps(periods: number, agent: AgentInput): Promise<[SharedCoupling, Arguments][]> {
  const demand = Array.from({ length: periods }, (_, t) => 130 - 50 * Math.cos((t * Math.PI) / 6) - 30 * Math.cos((t * Math.PI) / 12));
  const units = [1, 0.5, 0.1].map((co2, i): AgentInput => {
    return { cost: { type: 'quadratic', a: 0.04, b: 15 + 10 * i }, min: 0, max: 300, demand, uses: { co2 } };
  });
  const steps: [SharedCoupling, Arguments][] = [];
  const { step } = SharedCoupling.prototype;
  SharedCoupling.prototype.step = function (this: SharedCoupling, ...given): boolean {
    if (!this.demand.some(Boolean)) steps.push([this, given.map((vector) => vector!.slice()) as Arguments]);
    return step.apply(this, given);
  };
  try {
    await simulate({ agents: [...units, agent], constraints: { co2: { max: 220 * periods } } });
  } finally {
    SharedCoupling.prototype.step = step;
  }
  return steps;
}

/** Microseconds of processor time for a step. */
function replay(steps: [SharedCoupling, Arguments][]): number {
  const [x, y, state] = steps[0][1].slice(3).map((vector) => vector!.slice());
  const before = process.cpuUsage().user;
  for (let pass = 0; pass < 5; pass++) {
    for (const [coupling, [price, share, reach, from, , warm]] of steps) {
      x.set(from);
      state.set(warm!);
      coupling.step(price, share, reach, x, y, state);
    }
  }
  return (process.cpuUsage().user - before) / 5 / steps.length;
}

export async function step(): Promise<void> {
  const rows = [['cost', 'periods', ...Object.keys(TIES), 'both over the quicker']];
  for (const [periods, a] of [24, 168].flatMap((periods) => [0, 0.02].map((a) => [periods, a]))) {
    const agent: AgentInput = { cost: { type: 'quadratic', a, b: 30 }, min: -60, max: 60, demand: 0, uses: { co2: 0.2 } };
    const runs: [SharedCoupling, Arguments][][] = [];
    for (const ties of Object.values(TIES)) runs.push(await recordSteps(periods, { ...agent, ...ties }));
    const times = runs.map((steps) => median([0, 1, 2].map(() => replay(steps))));
    const figures = [...times, times[2] / Math.min(times[0], times[1])].map((figure) => figure.toFixed(1));
    rows.push([a > 0 ? 'quadratic' : 'linear', String(periods), ...figures]);
  }
  show('Microseconds for a step inside a binding cap (median of 3)', rows);
}
