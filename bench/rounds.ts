/** The cost of a round and of starting up, beside a bare WebSocket loop. */
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Result } from '../src/protocol/result.js';
import { RunFolder } from '../src/store/run-folder.js';
import { allot, BASELINE, inRepo, jsonFrom, median, show, sideBySide } from './support.js';

const ROUNDS = 10_000;
const PAPER = inRepo('examples/paper.json');

type Timing = Result['seconds'] & { wall: number };

async function timed(run: () => Promise<Result['seconds']>): Promise<Timing> {
  const began = performance.now();
  const seconds = await run();
  return { ...seconds, wall: (performance.now() - began) / 1000 };
}

/** A step too small to converge keeps the swarm going for all the rounds. */
const lockstep = (...flags: string[]): Promise<Result> =>
  allot('run', PAPER, ...BASELINE, '--step', 1e-5, '--max-rounds', ROUNDS, ...flags);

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
  await lockstep('--out', folder.dir);
  clearInterval(sampler);
  rmSync(folder.dir, { recursive: true });
  return peak / 1e6;
}

export async function rounds(): Promise<void> {
  const [bare, ours] = await sideBySide(
    5,
    () => timed(() => jsonFrom('bench/bare/swarm.js', PAPER, ROUNDS)),
    () => timed(async () => (await lockstep()).seconds),
  );
  const row = (name: string, digits: number, measure: (timing: Timing) => number): string[] => {
    const [a, b] = [bare, ours].map((runs) => median(runs.map(measure)));
    return [name, a.toFixed(digits), b.toFixed(digits), (b / a).toFixed(2)];
  };
  show(`Lock-step on paper.json, periodic and f64, for ${ROUNDS} rounds (median of 5)`, [
    ['', 'bare ws', 'allot', 'ratio'],
    row('rounds/s', 0, ({ solve }) => ROUNDS / solve),
    row('first process to first round, s', 2, ({ startup }) => startup),
    row('the whole command but its rounds, s', 2, ({ wall, solve }) => wall - solve),
    ["an agent's peak RSS, MB", '', (await peakAgentMegabytes()).toFixed(0) || 'unknown'],
  ]);
}
