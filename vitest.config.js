import { defineConfig } from 'vitest/config';

const patience = { testTimeout: 180_000, hookTimeout: 180_000 };

export default defineConfig({
  test: {
    globalSetup: 'test/support/build.ts',
    // Tests of real processes spend much of their time waiting, so no core need be held back.
    maxWorkers: '100%',
    projects: [
      { test: { ...patience, name: 'main', include: ['test/**/*.test.ts'], exclude: ['test/system/**'] } },
      // These need more than Node: root, Docker, nftables or Chromium.
      { test: { ...patience, name: 'system', include: ['test/system/**/*.test.ts'], fileParallelism: false } },
    ],
  },
});
