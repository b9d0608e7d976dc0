// Joins the compiled modules of the two processes that `allot run` starts into one CommonJS file each.
// Loading them one by one, as ES modules, would be a quarter of every process's start-up.
import { chmodSync, readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const inDist = (path) => fileURLToPath(new URL(`../../dist/${path}`, import.meta.url));

// The comments are for those who read the source, and would be a sixth of the package. Those of the public types stay.
const modules = readdirSync(inDist(''), { recursive: true }).filter((file) => file.endsWith('.js') && !file.includes('browser'));
await build({
  entryPoints: modules.map(inDist),
  outdir: inDist(''),
  outbase: inDist(''),
  allowOverwrite: true,
  charset: 'utf8',
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 140,
});

for (const role of ['agents', 'coordinator']) {
  await build({
    stdin: {
      contents: `import { runAsChild } from './src/program/launched.js'; import { runLaunched } from './${role}/launched.js'; void runAsChild(runLaunched);`,
      resolveDir: inDist(''),
    },
    outfile: inDist(`${role}/launched.cjs`),
    bundle: true,
    format: 'cjs',
    // The package holds this code twice already. Names stay, for stack traces.
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 140,
    define: { 'import.meta.url': 'bundleUrl' },
    banner: { js: `'use strict'; const bundleUrl = require('node:url').pathToFileURL(__filename).href;` },
    platform: 'node',
    packages: 'external',
    // This build is plain JavaScript. The usual one spends a tenth of the start-up on finding and loading its native addon.
    alias: { 'msgpackr/pack': 'msgpackr/index-no-eval', 'msgpackr/unpack': 'msgpackr/index-no-eval' },
  });
}

// npm sets this bit when it installs a package, but not in a checkout, where `npx allot` should work too.
for (const program of ['src/cli', 'agents', 'coordinator']) chmodSync(inDist(`${program}/main.js`), 0o755);
