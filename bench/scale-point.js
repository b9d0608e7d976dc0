// One measurement for scale.ts, in a process of its own and on the compiled code. Usage: node scale-point.js solve|rounds|plain AGENTS DIMENSION [OVERRIDES]
import { seededRandom } from '../dist/src/math/random.js';
import { resolveScenario } from '../dist/src/scenario/resolve.js';
import { simulateScenario } from '../dist/src/sim/simulate.js';

const [mode, n, m, overrides = '{}'] = process.argv
  .slice(2)
  .map((text, position) => (position === 1 || position === 2 ? Number(text) : text));
const random = seededRandom(1);
const vector = (scale) => Array.from({ length: m }, () => scale * random());
const input = {
  agents: Array.from({ length: n }, () => ({ cost: { type: 'quadratic', a: 0.5 + 4.5 * random(), b: vector(10) }, demand: vector(2) })),
};

/** Enough rounds for about the same work at every size. The first quarter warms the compiler and is not timed. */
const rounds = Math.round(Math.max(40, 4e7 / n / (m + 25)) / 4) * 4;
const STEP = 1e-5;

/** The paper's recursion with periodic broadcasts, on flat arrays, with no agents, messages or counts. */
function plainLoop({ agents, topology }) {
  const flat = (pick) => Float64Array.from(agents.flatMap(pick));
  const [a, b, demand] = [flat(({ cost }) => cost.a), flat(({ cost }) => cost.b), flat((agent) => agent.demand)];
  const [x, price, pull, z] = [demand.slice(), new Float64Array(n * m), new Float64Array(n * m), new Float64Array(n * m)];
  const ends = Int32Array.from(topology.graphs[0].flatMap(([i, j]) => [i * m, j * m]));
  function round() {
    for (let i = 0; i < n; i++) for (let at = i * m; at < (i + 1) * m; at++) price[at] = 2 * a[i] * x[at] + b[at];
    pull.fill(0);
    for (let link = 0; link < ends.length; link += 2) {
      for (let d = 0, i = ends[link], j = ends[link + 1]; d < m; d++) {
        const gap = price[i + d] - price[j + d];
        pull[i + d] += gap;
        pull[j + d] -= gap;
      }
    }
    for (let at = 0; at < x.length; at++) x[at] = demand[at] - STEP * ((z[at] += pull[at]) + pull[at]);
  }
  let began;
  for (let k = 0; k < rounds; k++, round()) if (k === rounds / 4) began = performance.now();
  return { roundMs: (performance.now() - began) / (0.75 * rounds), check: x[0] };
}

async function timeRounds(scenario) {
  const marks = [];
  const result = await simulateScenario(scenario, {
    onRound: (round) => round >= rounds / 4 && (marks[Math.min(marks.length, 1)] = [round, performance.now()]),
  });
  const [[first, began], [last, ended]] = marks;
  return { roundMs: (ended - began) / (last - first), check: result.agents[0].allocation[0] };
}

const fixed = mode === 'solve' ? {} : { method: 'gradient', step: STEP, maxRounds: rounds, tolerance: 1e-15 };
const scenario = resolveScenario(input, { overrides: { ...fixed, ...JSON.parse(overrides) } });
const found = mode === 'plain' ? plainLoop(scenario) : mode === 'rounds' ? await timeRounds(scenario) : await simulateScenario(scenario);
const peakBytes = process.resourceUsage().maxRSS * 1024;
console.log(
  JSON.stringify({
    roundMs: found.roundMs ?? (1000 * found.seconds.solve) / found.rounds,
    check: found.check,
    status: found.status,
    rounds: found.rounds,
    seconds: process.uptime(),
    peakBytes,
  }),
);
