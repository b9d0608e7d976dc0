/** How long a swarm takes to start, beside as many Node processes that only load ws. */
import { allot, inRepo, jsonFrom, median, publicCase, show, sideBySide } from './support.js';

/** A start is short, so its time varies much. */
const REPEATS = 11;

export async function start(): Promise<void> {
  // With it Node parses a file of certificates in every process, which would hide the difference between the two sides.
  delete process.env.NODE_EXTRA_CA_CERTS;
  const rows = [['', 'processes', 'bare, s', 'allot, s', 'ratio', 'its rounds, s', 'the whole command, s']];
  for (const file of [inRepo('examples/paper.json'), publicCase('case118.m')]) {
    if (!file) continue;
    const { name, agents } = await allot('simulate', file);
    const [bare, ours] = await sideBySide<Record<string, number>>(
      REPEATS,
      () => jsonFrom('bench/bare/start.js', agents.length + 1),
      async () => {
        const began = performance.now();
        return { ...(await allot('run', file)).seconds, wall: (performance.now() - began) / 1000 };
      },
    );
    const middle = (runs: typeof bare, key: string): number => median(runs.map((run) => run[key]));
    const [least, startup] = [middle(bare, 'startup'), middle(ours, 'startup')];
    const figures = [least, startup, startup / least, middle(ours, 'solve'), middle(ours, 'wall')];
    rows.push([name, String(agents.length + 1), ...figures.map((figure) => figure.toFixed(2))]);
  }
  show(`From the first process to the first round (median of ${REPEATS})`, rows);
}
