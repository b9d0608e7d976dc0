import { test } from 'vitest';
import { checkPlanted, checkPriceNotes, checkWildGrid } from '../support/verify-checks.js';

test.each([
  ['planted optima', checkPlanted, 150],
  ['notes on prices', checkPriceNotes, 150],
  ['wild grids', checkWildGrid, 30],
])('%s hold for many more seeds', async (_, check, count) => {
  for (let seed = 100; seed < 100 + count; seed++) await check(seed);
});
