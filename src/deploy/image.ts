import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative, sep } from 'node:path';
import { RunError } from '../output/errors.js';
import type { Files } from './plan.js';

const manifestPath = createRequire(import.meta.url).resolve('allot/package.json');
const root = dirname(manifestPath);
const { name, version, type, bin, exports, dependencies, allowScripts } = JSON.parse(readFileSync(manifestPath, 'utf8'));

export const IMAGE_TAG = `${name}:${version}`;
export const IMAGE_FOLDER = 'image';

/** The steps that build the image, unless the user names one. `where` says where it is needed. */
export function buildSteps(image: string | undefined, where: string): string[] {
  if (image !== undefined) return [];
  return [`# ${where} (or push it to a registry, and name it with --image):`, `docker build -t ${IMAGE_TAG} ${IMAGE_FOLDER}`];
}

/** npm leaves a lock file out of a package, so the `prepare` script puts a copy in dist/. */
const LOCK_FILES = ['package-lock.json', 'dist/lock.json'];

/** The lock file without what only development needs. */
function productionLock(): object {
  const path = LOCK_FILES.map((file) => join(root, file)).find((file) => existsSync(file));
  if (path === undefined)
    throw new RunError(`${root} holds no lock file to build an image from. Install allot again, or name an image with --image.`);
  const lock = JSON.parse(readFileSync(path, 'utf8')) as { packages: Record<string, { dev?: boolean }> };
  const needed = Object.entries(lock.packages).filter(([, { dev }]) => !dev);
  return { ...lock, packages: { ...Object.fromEntries(needed), '': { name, version, dependencies } } };
}

/** This very allot as a Docker build context, so that the containers run the version that wrote their files. */
export function imageContext(): Files {
  const files: Files = {
    Dockerfile: readFileSync(join(root, 'Dockerfile')),
    'package.json': `${JSON.stringify({ name, version, type, bin, exports, dependencies, allowScripts }, null, 2)}\n`,
    'package-lock.json': `${JSON.stringify(productionLock(), null, 2)}\n`,
  };
  const copy = (folder: string): void => {
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      const path = join(folder, entry.name);
      // It fits only this machine's Node, and a run may be replacing it.
      if (entry.name === 'bytecode') continue;
      if (entry.isDirectory()) copy(path);
      else if (!/(\.d\.ts|\.tsbuildinfo|^lock\.json)$/.test(entry.name))
        files[relative(root, path).replaceAll(sep, '/')] = readFileSync(path);
    }
  };
  copy(join(root, 'dist'));
  return files;
}
