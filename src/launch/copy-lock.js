// npm leaves a lock file out of a package, and `allot deploy` needs one. The copy has nothing that only development needs.
import { readFileSync, writeFileSync } from 'node:fs';

const lock = JSON.parse(readFileSync(new URL('../../package-lock.json', import.meta.url), 'utf8'));
const packages = Object.fromEntries(Object.entries(lock.packages).filter(([, { dev }]) => !dev));
writeFileSync(new URL('../../dist/lock.json', import.meta.url), JSON.stringify({ ...lock, packages }));
