import { defineConfig } from 'vitest/config';

const patience = { testTimeout: 180_000, hookTimeout: 180_000 };

/** These need more than Node: root, Docker, nftables, nginx, Prometheus, Python or Chromium. */
const system = ['test/system/**/*.test.ts'];

/** Many real swarms, many seeds, whole studies, or mocked modules. Any other test is a quick one. */
const long = [
  'test/processes/!(solve|stored-formats).test.ts',
  'test/deploy/!(files).test.ts',
  'test/library/examples.test.ts',
  'test/http/telemetry.test.ts',
  'test/sim/chaos*.test.ts',
  'test/store/**/*.test.ts',
  'test/study/**/*.test.ts',
  'test/**/*.long.test.ts',
];

/** These run several swarms at once, so they wait until the other tests have left the cores. */
const concurrent = ['test/processes/agreement.test.ts'];

export default defineConfig({
  test: {
    globalSetup: 'test/support/build.ts',
    // Tests of real processes spend much of their time waiting, so no core need be held back.
    maxWorkers: '100%',
    // Only what runs within the test processes is counted, and not the programs that they start.
    coverage: { include: ['{src,agents,coordinator}/**/*.ts'], reporter: ['text-summary', 'html'], reportsDirectory: 'out/coverage' },
    projects: [
      // The quick files share their modules, since loading them anew for each would take a third of the time.
      { test: { ...patience, isolate: false, name: 'quick', include: ['test/**/*.test.ts'], exclude: [...long, ...system] } },
      { test: { ...patience, name: 'long', include: long, exclude: concurrent } },
      { test: { ...patience, name: 'long-concurrent', include: concurrent, maxConcurrency: 4, sequence: { groupOrder: 1 } } },
      { test: { ...patience, name: 'system', include: system, fileParallelism: false } },
    ],
  },
});
