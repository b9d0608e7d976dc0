import { cpSync } from 'node:fs';
import { expect, test } from 'vitest';
import { allot, scratch } from '../support/programs.js';
import { fixture } from '../support/shared.js';

// The fixture stands for what users have on their disks, so it is never written anew.
test('a run folder of version 1 is reported on, and resumed from its checkpoints', async () => {
  const dir = scratch();
  cpSync(fixture('run-v1'), dir, { recursive: true });
  expect((await allot('report', dir, '--no-compare')).code).toBe(0);

  const { code, stdout, stderr } = await allot('run', dir, '--max-rounds', 5000, '--json', '--verify', '--verbose');
  const { left, verification } = JSON.parse(stdout);
  expect(code).toBe(0);
  expect(stderr).toContain('rounds begin {"round":25,"agents":5');
  expect(left).toEqual([{ id: 'Fen Peaker', round: 10, reason: 'announced', demand: [20] }]);
  expect(verification.allocationGap).toBeLessThan(1e-5);
});
