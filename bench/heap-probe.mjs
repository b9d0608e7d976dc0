// Preloaded by soak.ts. On SIGUSR2 it collects all garbage and writes down how many bytes are left.
import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

process.on('SIGUSR2', () => {
  // Buffers are freed by the collection after the one that finds them dead.
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, external } = process.memoryUsage();
  const path = join(process.env.HEAP_PROBE_DIR, `heap-${process.pid}`);
  writeFileSync(`${path}.draft`, String(heapUsed + external));
  renameSync(`${path}.draft`, path);
});
