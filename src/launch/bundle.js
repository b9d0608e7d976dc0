// Joins all that the processes of `allot run` load into one script, which `cached-bundle.ts` runs.
// Finding and loading the modules one by one would take longer than starting Node.
import { chmodSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const inDist = (path) => fileURLToPath(new URL(`../../dist/${path}`, import.meta.url));
const read = (path) => readFileSync(inDist(path), 'utf8');
const options = { bundle: true, format: 'cjs', platform: 'node', minifyWhitespace: true, minifySyntax: true, lineLimit: 140 };

/** Every run needs these before its first round. The other packages are loaded from node_modules, if they are ever needed. */
const JOINED = ['ws', 'msgpackr', 'pino'];

const joinPackages = {
  name: 'join-packages',
  setup({ onLoad, onResolve }) {
    // These two load ws and pino through `createRequire`, which esbuild does not follow.
    onLoad({ filter: /src.(net.websocket|output.log)\.js$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replace(/createRequire\(\s*import\.\s*meta\.\s*url\s*\)/, 'require'),
    }));
    // ws loads these at once, though only TLS and compression use them.
    onResolve({ filter: /^(https|tls|zlib)$/ }, ({ path }) => ({ path, namespace: 'late' }));
    onLoad({ filter: /./, namespace: 'late' }, ({ path }) => ({
      contents: `module.exports = new Proxy({}, { get: (_, key) => require('node:${path}')[key] });`,
    }));
  },
};

/** The licences of the packages among `inputs`, which must go with any copy of their code. */
function licencesOf(inputs) {
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
  const texts = [...folders].map((folder) => {
    const { name, version, license } = JSON.parse(read(`${folder}/package.json`));
    const file = readdirSync(inDist(folder)).find((file) => /^licen[cs]e/i.test(file));
    return `${name} ${version}\n${file ? read(`${folder}/${file}`) : license}\n`;
  });
  return texts.join('\n');
}

// One script serves both roles, since they share most of their code and the package holds it once already.
const { outputFiles, metafile } = await build({
  ...options,
  stdin: {
    contents: `import { runAsChild } from './src/program/launched.js';
      const loading = loader.role === 'agents' ? import('./agents/launched.js') : import('./coordinator/launched.js');
      void runAsChild(async (brief) => (await loading).runLaunched(brief), loader.saveBytecode);`,
    resolveDir: inDist(''),
  },
  absWorkingDir: inDist(''),
  write: false,
  metafile: true,
  external: Object.keys(JSON.parse(read('../package.json')).dependencies).filter((name) => !JOINED.includes(name)),
  // Looking for the optional native add-ons of ws takes time, even where they are not installed.
  define: { 'import.meta.url': 'bundleUrl', 'process.env.WS_NO_BUFFER_UTIL': 'true', 'process.env.WS_NO_UTF_8_VALIDATE': 'true' },
  plugins: [joinPackages],
});
const code = outputFiles[0].text
  // Cached bytecode cannot import a module by itself.
  .replace(/\bimport\(/g, 'loader.importModule(')
  // esbuild leaves such characters in patterns, and with any of them V8 would hold the script in two bytes a character.
  .replace(/[\u0080-\uffff]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
const opening = `'use strict'; const { require } = loader, bundleUrl = require('node:url').pathToFileURL(loader.filename).href;`;
writeFileSync(inDist('processes.bundle'), `(function (loader) { ${opening}\n${code}})\n`);
writeFileSync(inDist('processes.licences.txt'), licencesOf(Object.keys(metafile.inputs)));

for (const role of ['agents', 'coordinator']) {
  const contents = `import { runBundle } from './src/launch/cached-bundle.js';
    runBundle(require('node:path').join(__dirname, '../processes.bundle'), '${role}');`;
  await build({ ...options, stdin: { contents, resolveDir: inDist('') }, outfile: inDist(`${role}/launched.cjs`) });
}

// npm sets this bit when it installs a package, but not in a checkout, where `npx allot` should work too.
for (const program of ['src/cli', 'agents', 'coordinator']) chmodSync(inDist(`${program}/main.js`), 0o755);
