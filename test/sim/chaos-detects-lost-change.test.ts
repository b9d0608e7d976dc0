import { expect, test, vi } from 'vitest';
import { AgentMachine } from '../../src/solver/agent-machine.js';
import { chaosFailures } from '../support/chaos.js';

test('the fault simulation fails when a change does nothing', async () => {
  vi.spyOn(AgentMachine.prototype, 'change').mockImplementation(() => {});
  expect((await chaosFailures(1, 16)).join('\n')).toMatch(/seed \d+: (\S+ of the resource is lost|coordinate \d has)/);
});
