/** The files in a zip archive. Each is unpacked when it is asked for, within a limit that its stated size cannot get round. */
import { inflateRawSync } from 'node:zlib';

const END_OF_DIRECTORY = Buffer.from('504b0506', 'hex');
const STORED = 0;
/** In place of a size or an offset, this says that it has 8 bytes and stands elsewhere. */
const ZIP64 = 0xffffffff;

export class TooLarge extends Error {}

/** Only the directory is trusted, since a streamed archive has no sizes before its files. Names are in lower case. */
export function unzip(archive: Buffer, mostBytes: number): (name: string) => Buffer | undefined {
  const long = (offset: number): number => Number(archive.readBigUInt64LE(offset));
  const entries = new Map<string, number>();
  const end = archive.lastIndexOf(END_OF_DIRECTORY);
  let next = archive.readUInt32LE(end + 16) === ZIP64 ? long(long(end - 12) + 48) : archive.readUInt32LE(end + 16);
  while (archive.readUInt32LE(next) === 0x02014b50) {
    const [name, extra, comment] = [28, 30, 32].map((offset) => archive.readUInt16LE(next + offset));
    entries.set(archive.toString('utf8', next + 46, next + 46 + name).toLowerCase(), next);
    next += 46 + name + extra + comment;
  }
  let room = mostBytes;
  return (name) => {
    const entry = entries.get(name);
    if (entry === undefined) return undefined;
    let extra = entry + 46 + archive.readUInt16LE(entry + 28);
    const fields = [24, 20, 42].map((offset) => archive.readUInt32LE(entry + offset));
    while (fields.includes(ZIP64) && archive.readUInt16LE(extra) !== 1) extra += 4 + archive.readUInt16LE(extra + 2);
    const [, size, header] = fields.map((field) => (field === ZIP64 ? long((extra += 8) - 4) : field));
    const start = header + 30 + archive.readUInt16LE(header + 26) + archive.readUInt16LE(header + 28);
    const packed = archive.subarray(start, start + size);
    try {
      const file = archive.readUInt16LE(entry + 10) === STORED ? packed : inflateRawSync(packed, { maxOutputLength: room + 1 });
      if ((room -= file.length) >= 0) return file;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ERR_BUFFER_TOO_LARGE') throw error;
    }
    throw new TooLarge();
  };
}
