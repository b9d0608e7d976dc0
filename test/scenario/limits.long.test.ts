import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { FILE_LIMITS, readCapped } from './limit-files.js';
import { scratchFiles } from './support.js';

const folder = dirname(scratchFiles()('empty', ''));

test.each(FILE_LIMITS.filter(({ isSlow }) => !isSlow))('$name: a file at the limit is read', (limit) => {
  expect(readCapped(limit, limit.most - (limit.margin ?? 0), folder).refusal).toBeUndefined();
});

test.each(FILE_LIMITS)('$name: a file just above the limit is refused', (limit) => {
  expect(readCapped(limit, limit.most + (limit.margin ?? 1), folder).refusal).toContain(limit.words);
});
