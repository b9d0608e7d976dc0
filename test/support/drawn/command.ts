/** Judges many drawn problems, on all cores, or shows one. It fails if a verdict or bound is false, or if too many lag. */
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { parseArgs } from 'node:util';
import { judge, laggardsOf, medianRounds, SLOW } from './judge.js';
import { drawProblem, FIRST_AREA_SEED, KINDS } from './problems.js';

/** The share of problems that may end with no verdict, or be slow. */
const MAY_LAG = 1e-3;

const { values } = parseArgs({
  options: {
    seeds: { type: 'string', default: '10000' },
    from: { type: 'string', default: '1' },
    seed: { type: 'string' },
    workers: { type: 'string', default: String(availableParallelism()) },
  },
});

/** Grids by areas get as many seeds as any other kind. */
async function judgeAll(from, count, workers) {
  const range = (first, length) => Array.from({ length }, (_, k) => first + k);
  const areas = from < FIRST_AREA_SEED ? range(FIRST_AREA_SEED + from, Math.ceil(count / Object.keys(KINDS).length)) : [];
  const seeds = [...range(from, count), ...areas];
  const outcomes = [];
  let next = 0;
  const work = async () => {
    const worker = fork(new URL(import.meta.url));
    worker.once('exit', (status) => status && process.exit(status));
    await once(worker, 'message');
    while (next < seeds.length) {
      worker.send(seeds[next++]);
      outcomes.push((await once(worker, 'message'))[0]);
      if (outcomes.length % 1000 === 0) console.error(`${outcomes.length} of ${seeds.length}`);
    }
    worker.disconnect();
  };
  await Promise.all(Array.from({ length: workers }, work));
  return outcomes.sort((a, b) => a.seed - b.seed);
}

function report(outcomes) {
  const rows = [...new Set(outcomes.map(({ kind }) => kind))].map((name) => {
    const own = outcomes.filter(({ kind }) => kind === name);
    const converged = own.filter(({ status }) => status === 'converged');
    const [median, most] = [medianRounds(own), Math.max(...own.map(({ rounds }) => rounds))];
    return [
      name,
      { drawn: own.length, converged: converged.length, 'with costBound': converged.filter(({ bounded }) => bounded).length, median, most },
    ];
  });
  console.table(Object.fromEntries(rows));
  const [wrong, laggards] = [outcomes.filter(({ falsehood }) => falsehood), laggardsOf(outcomes)];
  for (const { seed, kind, falsehood } of wrong) console.log(`false: seed ${seed} (${kind}): ${falsehood}`);
  for (const { seed, kind, status, rounds } of laggards) console.log(`lags: seed ${seed} (${kind}): ${status} after ${rounds} rounds`);
  console.log(`${wrong.length} false; ${laggards.length} with no verdict, or with ${SLOW} times the median rounds of their kind`);
  return wrong.length === 0 && laggards.length <= Math.ceil(MAY_LAG * outcomes.length);
}

if (process.send) {
  process.on('message', async (seed) => process.send(await judge(seed)));
  process.send('ready');
} else if (values.seed !== undefined) {
  console.log(JSON.stringify(drawProblem(Number(values.seed)).scenario, (_, value) => (Math.abs(value) === Infinity ? null : value)));
  console.error(await judge(Number(values.seed)));
} else if (!report(await judgeAll(Number(values.from), Number(values.seeds), Number(values.workers)))) process.exitCode = 1;
