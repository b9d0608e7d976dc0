import { expect, test } from 'vitest';
import { checkPlanted, checkPriceNotes, checkWildGrid } from '../support/verify-checks.js';

test('planted optima are found at any scale, and false claims about them are contradicted', async () => {
  for (let seed = 0; seed < 8; seed++) await checkPlanted(seed);
});

test('notes give the ranges that differences of the optimal cost give', async () => {
  const open = new Set();
  for (let seed = 0; seed < 15; seed++) open.add(await checkPriceNotes(seed));
  expect(open.size).toBe(2);
});

test('the swarm and --verify agree on grids with reactances from 0 to 1e6', async () => {
  for (let seed = 0; seed < 4; seed++) await checkWildGrid(seed);
});
