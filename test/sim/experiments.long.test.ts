import { expect, test } from 'vitest';
import { simulate } from '../../src/index.js';
import { CONDITIONS, directedSetting, PROTOTYPE_ROUNDS } from '../support/directed.js';

test.each(Object.keys(CONDITIONS).map((name, position) => [name, PROTOTYPE_ROUNDS[position]]))(
  'push-sum reaches the optimum of 40 drawn fleets with no tuning: %s',
  async (name, prototypeRounds) => {
    const rounds = [];
    for (let seed = 1; seed <= 40; seed++) {
      const result = await simulate({ ...directedSetting(seed), faults: CONDITIONS[name] }, { verify: true });
      expect([seed, result.status, result.verification.contradiction]).toEqual([seed, 'converged', undefined]);
      rounds.push(result.rounds);
    }
    expect(rounds.sort((a, b) => a - b)[20]).toBeLessThan(2 * prototypeRounds);
  },
);
