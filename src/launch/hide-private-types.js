// Keeps out of the package the type declarations that no public type leads to, which are most of them.
// They stay in dist/, since an incremental build would not write them again.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { posix } from 'node:path';

const dist = new URL('../../dist/', import.meta.url);
const needed = new Set(['src/index.d.ts', 'agents/index.d.ts']);
for (const file of needed) {
  for (const [, path] of readFileSync(new URL(file, dist), 'utf8').matchAll(/(?:from |import[ (])['"](\.[^'"]*)\.js['"]/g))
    needed.add(posix.join(posix.dirname(file), `${path}.d.ts`));
}
const files = readdirSync(dist, { recursive: true }).map((file) => file.replaceAll('\\', '/'));
const hidden = files.filter((file) => file.endsWith('.d.ts') && !needed.has(file));
writeFileSync(new URL('.npmignore', dist), hidden.map((file) => `/${file}\n`).join(''));
