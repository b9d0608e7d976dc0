// Makes the compiled modules small for the package. The comments are for those who read the source, and those of the public types stay.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { transform } from 'esbuild';

const dist = new URL('../../dist/', import.meta.url);
/** esbuild renames nothing that an `eval` can see. So only local names are shortened, and stack traces keep their functions and classes. */
const KEEP_NAMES = 'eval();';
/** An incremental build leaves most files as they are, and a second pass would choose other names. */
const DONE = '// minified\n';

async function minify(file) {
  const source = readFileSync(file, 'utf8');
  if (source.endsWith(DONE)) return;
  const { code } = await transform(`${source}\n;${KEEP_NAMES}`, { minify: true, charset: 'utf8', lineLimit: 140 });
  writeFileSync(file, code.replace(/[,;]?\s*eval\s*\(\s*\)\s*;\s*$/, `;\n${DONE}`));
}

const modules = readdirSync(dist, { recursive: true }).filter((file) => file.endsWith('.js') && !file.includes('browser'));
await Promise.all(modules.map((file) => minify(new URL(file, dist))));
