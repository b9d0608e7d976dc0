/** Bytes and time of the defaults beside periodic, f64 and lock-step, on real processes. */
import { basename } from 'node:path';
import { byteSize } from '../src/format.js';
import type { Result } from '../src/protocol/result.js';
import { allot, BASELINE, DEFAULTS, inRepo, median, publicCase, show, sideBySide } from './support.js';

const worstGap = ({ verification: gaps }: Result): number => Math.max(gaps!.costGap!, gaps!.balanceGap!, gaps!.allocationGap ?? 0);

async function versusPeriodic(name: string, times: number, ...args: string[]): Promise<string[]> {
  const pair = await sideBySide(times, ...[BASELINE, DEFAULTS].map((mode) => () => allot('run', ...args, ...mode, '--verify')));
  const [periodic, quiet] = pair.map((runs) => ({
    bytes: median(runs.map(({ bytes }) => bytes.total)),
    solve: median(runs.map(({ seconds }) => seconds.solve)),
  }));
  const statuses = new Set(pair.flat().map(({ status }) => status));
  return [
    name,
    pair.map(([{ rounds }]) => rounds).join(' / '),
    byteSize(periodic.bytes),
    byteSize(quiet.bytes),
    (periodic.bytes / quiet.bytes).toFixed(2),
    `${periodic.solve.toFixed(2)} / ${quiet.solve.toFixed(2)}`,
    pair.map(([run]) => worstGap(run).toExponential(0)).join(' / '),
    [...statuses].join(', '),
  ];
}

/** The step at which periodic sends least on the way to the same tolerance, among multiples of the file's. */
async function bestStep(file: string): Promise<number> {
  const { step } = (await allot('simulate', file, '--max-rounds', 1)).algorithm!;
  let best = { step, bytes: Infinity };
  for (let factor = 1; factor <= 6; factor += 0.25) {
    const { status, bytes } = await allot('simulate', file, ...BASELINE, '--step', factor * step, '--max-rounds', 5000);
    if (status === 'converged' && bytes.total < best.bytes) best = { step: factor * step, bytes: bytes.total };
  }
  return best.step;
}

export async function bytes(): Promise<void> {
  const paper = inRepo('examples/paper.json');
  const rows = [['', 'rounds', 'periodic', 'defaults', 'ratio', 'solve, s', 'true gap', 'status']];
  for (const file of [paper, inRepo('examples/uneven.json')]) rows.push(await versusPeriodic(basename(file), 7, file));
  for (const file of ['case118.m', 'pglib_opf_case24_ieee_rts.m'].flatMap((name) => publicCase(name) ?? []))
    rows.push(await versusPeriodic(basename(file), 1, file));
  const case30 = publicCase('case30.m');
  if (case30) rows.push(await versusPeriodic('case30.m over 96 periods', 1, case30, '--profile', inRepo('examples/daily-profile.csv')));
  show('Periodic / defaults, on real processes, by bytes.total', rows);

  const step = await bestStep(paper);
  const [rival, ours] = [await allot('run', paper, ...BASELINE, '--step', step), await allot('run', paper, ...DEFAULTS)];
  show('paper.json against periodic at its best step', [
    ['', 'step', 'rounds', 'broadcasts', 'setup', 'data', 'control', 'total', 'ratio'],
    ...[rival, ours].map(({ algorithm, rounds, broadcasts, bytes: sent }) => [
      algorithm!.trigger,
      algorithm!.step.toPrecision(3),
      rounds,
      broadcasts,
      ...[sent.setup, sent.data, sent.control, sent.total].map(byteSize),
      (rival.bytes.total / sent.total).toFixed(1),
    ]),
  ]);
}
