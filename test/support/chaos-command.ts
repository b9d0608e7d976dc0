/** Runs the fault simulation over many seeds, or replays one with the coordinator's log. */
import { parseArgs } from 'node:util';
import { chaosFailures, chaosRun } from './chaos.js';

const BATCH = 250;
const { values } = parseArgs({
  options: {
    seeds: { type: 'string', default: '10000' },
    from: { type: 'string', default: '1' },
    seed: { type: 'string' },
    track: { type: 'boolean' },
  },
});

if (values.seed !== undefined) {
  const { status, rounds } = await chaosRun(
    Number(values.seed),
    (_: string, message: string, details = {}) => console.log(message, JSON.stringify(details)),
    values.track,
  );
  console.log(`seed ${values.seed}: ${status} after ${rounds} rounds`);
} else {
  const [from, seeds] = [Number(values.from), Number(values.seeds)];
  const unconverged: number[] = [];
  let failed = 0;
  for (let done = 0; done < seeds; done += BATCH) {
    const failures = await chaosFailures(from + done, Math.min(BATCH, seeds - done), unconverged, values.track);
    failed += failures.length;
    console.log([...failures, `${Math.min(done + BATCH, seeds)} of ${seeds} seeds run, ${failed} failed`].join('\n'));
  }
  if (unconverged.length > 0) console.log(`Ended with an honest status and no optimum: seeds ${unconverged.join(', ')}`);
  process.exitCode = failed > 0 ? 1 : 0;
}
