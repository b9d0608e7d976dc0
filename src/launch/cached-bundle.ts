/** Runs the bundle from V8's cached bytecode, since compiling it would be a third of every process's start-up. */
import { createHash } from 'node:crypto';
import { closeSync, mkdirSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Script } from 'node:vm';

const CHECKSUM_BYTES = 20;

/** V8 compares only lengths, so it would run bytecode that is damaged or was made from another build. */
const checksumOf = (source: Buffer, bytecode: Buffer): Buffer => createHash('sha1').update(source).update(bytecode).digest();

/** The cache only saves time, so a run goes on without one that it cannot read, remove or write. */
function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

function readBytecode(path: string, source: Buffer): Buffer | undefined {
  const content = readFileSync(path);
  const bytecode = content.subarray(CHECKSUM_BYTES);
  return checksumOf(source, bytecode).equals(content.subarray(0, CHECKSUM_BYTES)) ? bytecode : undefined;
}

/** Of all the processes that try this, only the first gets to open the file. */
function writeBytecode(path: string, source: Buffer, script: Script): void {
  mkdirSync(dirname(path), { recursive: true, mode: 0o755 });
  const file = openSync(path, 'wx', 0o644);
  try {
    const bytecode = script.createCachedData();
    writeFileSync(file, Buffer.concat([checksumOf(source, bytecode), bytecode]));
  } finally {
    closeSync(file);
  }
}

/**
 * The cache lies beside the bundle, so whoever can write it could change the code anyway. The bundle is one function,
 * and calls `saveBytecode` once it has run what a process usually needs, since V8 compiles a function at its first call.
 */
export function runBundle(bundle: string, role: string): void {
  const path = join(dirname(bundle), 'bytecode', `${role}-${process.version}-${process.arch}`);
  const source = readFileSync(bundle);
  const cachedData = attempt(() => readBytecode(path, source));
  const script = new Script(source.toString('latin1'), { filename: bundle, cachedData });
  const usable = cachedData !== undefined && !script.cachedDataRejected;
  if (!usable) attempt(() => rmSync(path));
  const saveBytecode = (): void => void (usable || attempt(() => writeBytecode(path, source, script)));
  script.runInThisContext()({ role, saveBytecode, filename: bundle, require, importModule: (name: string) => import(name) });
}
