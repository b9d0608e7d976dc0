/** `npm run bench -- [NAME...]`. docs/performance.md holds the figures. */
import { availableParallelism, cpus } from 'node:os';
import { areas } from './areas.js';
import { bytes } from './bytes.js';
import { cases } from './cases.js';
import { coordinator, crowd } from './crowd.js';
import { grids } from './grids.js';
import { rounds } from './rounds.js';
import { scale } from './scale.js';
import { start } from './start.js';
import { step } from './step.js';
import { sync } from './sync.js';
import { tracking } from './tracking.js';

const benchmarks: Record<string, () => Promise<void>> = {
  rounds,
  start,
  coordinator,
  sync,
  bytes,
  cases,
  grids,
  areas,
  scale,
  crowd,
  step,
  tracking,
};
const names = process.argv.length > 2 ? process.argv.slice(2) : ['rounds', 'bytes', 'cases'];

if (names.every((name) => Object.hasOwn(benchmarks, name))) {
  console.log(`${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.versions.node}`);
  for (const name of names) await benchmarks[name]();
} else {
  console.error(`Name any of: ${Object.keys(benchmarks).join(', ')}.`);
  process.exitCode = 2;
}
