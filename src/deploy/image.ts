import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative, sep } from 'node:path';
import type { Files } from './plan.js';

const manifestPath = createRequire(import.meta.url).resolve('allot/package.json');
const { name, version, type, bin, exports, dependencies } = JSON.parse(readFileSync(manifestPath, 'utf8'));

export const IMAGE_TAG = `${name}:${version}`;

/** This very allot as a Docker build context, so that the containers run the version that wrote their files. */
export function imageContext(): Files {
  const root = dirname(manifestPath);
  const files: Files = {
    Dockerfile: readFileSync(join(root, 'Dockerfile')),
    'package.json': `${JSON.stringify({ name, version, type, bin, exports, dependencies }, null, 2)}\n`,
  };
  const copy = (folder: string): void => {
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) copy(path);
      else if (!/\.(d\.ts|tsbuildinfo)$/.test(entry.name)) files[relative(root, path).replaceAll(sep, '/')] = readFileSync(path);
    }
  };
  copy(join(root, 'dist'));
  return files;
}
