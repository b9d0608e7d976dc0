// Puts the browser's files into dist/: TypeScript stripped of its types (`npm run typecheck` checks them), and the rest as it is.
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const sources = new URL('browser/', import.meta.url);
const outputs = new URL('../../dist/coordinator/dashboard/browser/', import.meta.url);

async function stripTypes(source, fileName) {
  // Loaded only when something has changed, since loading is most of the work.
  const { default: ts } = await import('typescript');
  return ts.transpileModule(source, { fileName, compilerOptions: { target: 'ES2023', module: 'ESNext', verbatimModuleSyntax: true } })
    .outputText;
}

mkdirSync(outputs, { recursive: true });
for (const name of readdirSync(sources).filter((name) => /\.(ts|html|css|svg)$/.test(name))) {
  const source = new URL(name, sources);
  const output = new URL(name.replace(/\.ts$/, '.js'), outputs);
  if (statSync(output, { throwIfNoEntry: false })?.mtimeMs > statSync(source).mtimeMs) continue;
  const text = readFileSync(source, 'utf8');
  writeFileSync(output, name.endsWith('.ts') ? await stripTypes(text, name) : text);
}

// The files that take code from src/, which the browser cannot load by itself.
await build({
  entryPoints: ['fault-label.ts', 'layout.ts', 'pictures.ts'].map((name) => fileURLToPath(new URL(name, sources))),
  outdir: fileURLToPath(outputs),
  bundle: true,
  format: 'esm',
});
