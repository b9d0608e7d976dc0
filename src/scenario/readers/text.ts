/** The one place where a file becomes text. */
import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { InputError, messageOf } from '../../output/errors.js';
import { LIMITS } from '../limits.js';
import { failAtLine } from '../place.js';
import { quote } from '../wording.js';
import type { TextOptions } from './options.js';

interface DecodeOptions extends TextOptions {
  /** Only ASCII carries meaning in the format, so the code page cannot matter. */
  asciiOnly?: boolean;
}

const MARKS: [hex: string, encoding: string][] = [
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['efbbbf', 'utf-8'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
];

/** Zip (.xlsx, .ods) and OLE (.xls). */
const WORKBOOK = /^(504b0304|d0cf11e0)/;

/** What other code pages look like when read as Windows-1252: runs of accents, or symbols within words. */
const NOT_WESTERN = /[\x80-\x9f]|[\xc0-\xff]{3}|[^\0-\x7f]{4}|\p{L}[£¥¹¼½¾¿¡¯¦¨¸±×÷ƒˆ˜†‡‰¤¢¬¶]|[£¥³¹¼½¾¯¦¨¸ƒˆ˜†‡‰¤¢¬¶]\p{L}/u;

/** The path that stands for standard input. */
export const STDIN = '-';
/** A stream can be read only once, and some commands load their scenario again for each seed. */
let piped: Buffer | undefined;

/** What messages call the file. */
export const sourceOf = (path: string): string => (path === STDIN ? 'stdin' : path);

export function readText(path: string, options: DecodeOptions = {}, maxBytes: number = LIMITS.fileBytes): string {
  return decodeText(readBytes(path, maxBytes), path, options);
}

function readBytes(path: string, maxBytes: number): Buffer {
  try {
    const stats = statSync(path);
    if (!stats.isFile()) throw new Error(stats.isDirectory() ? 'it is a folder; name a file in it' : 'it is not a regular file');
    if (stats.size > maxBytes)
      throw new Error(`it has ${Math.ceil(stats.size / 2 ** 20)} MiB, and the limit for its format is ${maxBytes / 2 ** 20} MiB`);
    return readFileSync(path);
  } catch (error) {
    const missing = (error as NodeJS.ErrnoException).code === 'ENOENT';
    return failAtLine(path, undefined, missing ? 'there is no such file; check the path' : `cannot be read: ${messageOf(error)}`);
  }
}

/** The bytes of a file, or of standard input for `-`. */
export async function readInput(path: string, maxBytes: number): Promise<Buffer> {
  if (path !== STDIN) return readBytes(path, maxBytes);
  const tooLong = (): never => failAtLine('stdin', undefined, `has more than the limit for its format of ${maxBytes / 2 ** 20} MiB`);
  if (!piped) {
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of process.stdin as AsyncIterable<Buffer>) {
      chunks.push(chunk);
      if ((size += chunk.length) > maxBytes) tooLong();
    }
    piped = Buffer.concat(chunks);
  }
  return piped.length > maxBytes ? tooLong() : piped;
}

/** The text, with no byte-order mark and with \n for every line end. */
export function decodeText(bytes: Buffer, source: string, options: DecodeOptions = {}): string {
  const start = bytes.toString('hex', 0, 4);
  if (WORKBOOK.test(start))
    failAtLine(source, undefined, 'is a workbook or an archive, not text; save the sheet as CSV, or give an .xlsx workbook its own ending');
  const encoding =
    MARKS.find(([hex]) => start.startsWith(hex))?.[1] ?? wideEncoding(bytes) ?? options.encoding ?? (isUtf8(bytes) ? 'utf-8' : undefined);

  let text = (encoding ? decode(bytes, encoding, source) : decodeAs('windows-1252', bytes))
    .replace(/^\uFEFF+/, '')
    .replace(/\r\r?\n|\r/g, '\n');
  // DOS programs end a file with Ctrl-Z.
  if (text.endsWith('\x1a')) text = text.slice(0, -1);
  if (text.includes('\0')) failAtLine(source, lineAt(text, text.indexOf('\0')), 'holds binary data; save the file as UTF-8 text');
  if (text.trim() === '') failAtLine(source, undefined, 'is empty');
  if (!encoding && !options.asciiOnly) questionCodePage(bytes, text, source, options);
  return text;
}

export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let end = text.indexOf('\n'); end >= 0 && end < offset; end = text.indexOf('\n', end + 1)) line++;
  return line;
}

/** In UTF-16, digits and punctuation have a zero byte, always on the same side. */
function wideEncoding(bytes: Buffer): string | undefined {
  const sample = bytes.subarray(0, 4096);
  const zeros = [0, 0];
  sample.forEach((byte, index) => (zeros[index % 2] += byte === 0 ? 1 : 0));
  const [even, odd] = zeros;
  if (Math.max(even, odd) <= sample.length / 8 || Math.min(even, odd) > Math.max(even, odd) / 4) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

function decode(bytes: Buffer, encoding: string, source: string): string {
  try {
    return encoding.startsWith('utf-32') ? decodeUtf32(bytes, encoding.endsWith('be')) : decodeAs(encoding, bytes);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ERR_ENCODING_NOT_SUPPORTED') {
      const cure = 'use a name such as utf-8, windows-1250, windows-1251 or shift_jis';
      throw new InputError(`--encoding: ${quote(encoding)} is unknown; ${cure}`, { cause: error });
    }
    return failAtLine(source, undefined, `is not valid ${encoding} text; save it again as UTF-8`);
  }
}

function decodeAs(encoding: string, bytes: Buffer): string {
  const decoder = new TextDecoder(encoding, { fatal: true });
  // Unless it streams, Node 20 reads windows-1252 as Latin-1, which loses € and curly quotes.
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}

function decodeUtf32(bytes: Buffer, bigEndian: boolean): string {
  let text = '';
  for (let offset = 0; offset < bytes.length; offset += 4)
    text += String.fromCodePoint(bigEndian ? bytes.readUInt32BE(offset) : bytes.readUInt32LE(offset));
  return text;
}

/** Nothing in a file names its code page. Western text is taken with a warning, and anything else is refused. */
function questionCodePage(bytes: Buffer, text: string, source: string, { warn }: TextOptions): void {
  const cellsIn = (from: number, to: number): string[] => text.slice(Math.max(0, from), to).split(/[\n\t,;"]/);
  const wordAt = (offset: number): string => quote(cellsIn(offset - 20, offset).at(-1) + cellsIn(offset, offset + 20)[0]);
  const cure = 'save the file as UTF-8, or name its code page, as in --encoding windows-1250';
  const mixed = /[^\0-\x7f\uFFFD]/.test(bytes.toString('utf8'));
  const odd = mixed ? Math.max(text.search(/[ÂÃ][^\0-\x7f]/), text.search(NOT_WESTERN)) : text.search(NOT_WESTERN);
  if (odd >= 0) failAtLine(source, lineAt(text, odd), `the file is not UTF-8, and as Windows-1252 it would read ${wordAt(odd)}; ${cure}`);
  const first = text.search(/[^\0-\x7f]/);
  warn?.(
    `${source}, line ${lineAt(text, first)}: the file is not UTF-8, so it is read as Windows-1252, giving ${wordAt(first)}; if that is wrong, ${cure}`,
  );
}
