/** `npx tsx bench/limits.ts [WORD]`, after a build: what reading costs at a tenth of each limit, at the limit, and just above it. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { FILE_LIMITS, readCapped } from '../test/scenario/limit-files.js';

const folder = mkdtempSync(join(tmpdir(), 'allot-limits-'));
try {
  for (const limit of FILE_LIMITS.filter(({ name }) => name.includes(process.argv[2] ?? ''))) {
    const { name, most, margin, words } = limit;
    const sizes = [Math.round(most / 10), most - (margin ?? 0), most + (margin ?? 1)];
    const [tenth, full, above] = sizes.map((size) => readCapped(limit, size, folder));
    const costs = [tenth, full, above].map(({ cpuSeconds, peakMib }) => `${cpuSeconds.toFixed(2)} s, ${Math.round(peakMib)} MiB`);
    const ratio = (full.cpuSeconds / tenth.cpuSeconds).toFixed(1);
    console.log(`${name}: a tenth ${costs[0]}; at the limit ${costs[1]} (${ratio} times the CPU); above it ${costs[2]}`);
    const refusal = tenth.refusal ?? full.refusal;
    if (refusal === undefined && above.refusal?.includes(words)) continue;
    console.error(`  The limit is not where it is stated: ${refusal ?? above.refusal ?? 'the file above it was read'}`);
    process.exitCode = 1;
  }
} finally {
  rmSync(folder, { recursive: true });
}
