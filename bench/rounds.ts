/** The cost of a round, beside a bare WebSocket loop. */
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Result } from '../src/solver/result.js';
import { RunFolder } from '../src/store/run-folder.js';
import { allot, BASELINE, inRepo, jsonFrom, median, show, sideBySide } from './support.js';

const ROUNDS = 10_000;
const PAPER = inRepo('examples/paper.json');

const SYNCS = ['lockstep', 'neighbours'];

/** A step too small to converge keeps the swarm going for all the rounds. */
const endless = (sync: string, ...flags: string[]): Promise<Result> =>
  allot('run', PAPER, ...BASELINE, '--sync', sync, '--step', 1e-5, '--max-rounds', ROUNDS, ...flags);

/** The most that any agent's process held, as Linux reports it. */
async function peakAgentMegabytes(): Promise<number> {
  const folder = new RunFolder(mkdtempSync(join(tmpdir(), 'allot-bench-')));
  let peak = 0;
  const sampler = setInterval(() => {
    try {
      for (const { pid } of folder.readSwarm().agents)
        peak = Math.max(peak, 1024 * Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))![1]));
    } catch {
      // The swarm is not up yet, or is gone.
    }
  }, 100);
  await endless('lockstep', '--out', folder.dir);
  clearInterval(sampler);
  rmSync(folder.dir, { recursive: true });
  return peak / 1e6;
}

export async function rounds(): Promise<void> {
  const rivals = SYNCS.flatMap((sync) => [
    () => jsonFrom<Result['seconds']>('bench/bare/swarm.js', PAPER, ROUNDS, sync),
    async () => (await endless(sync)).seconds,
  ]);
  const speeds = (await sideBySide(5, ...rivals)).map((runs) => median(runs.map(({ solve }) => ROUNDS / solve)));
  const row = (sync: string, position: number): string[] => {
    const [bare, ours] = speeds.slice(2 * position);
    return [sync, bare.toFixed(0), ours.toFixed(0), (ours / bare).toFixed(2), (ours / speeds[1]).toFixed(2)];
  };
  show(`Rounds a second on paper.json, periodic and f64, over ${ROUNDS} rounds (median of 5)`, [
    ['', 'bare ws', 'allot', 'of bare ws', 'of lock-step'],
    ...SYNCS.map(row),
  ]);
  console.log(`An agent's peak RSS: ${(await peakAgentMegabytes()).toFixed(0)} MB`);
}
