/** Chooses the sheet of an .xlsx workbook that holds a table. A sheet that is named is the only one unpacked. */
import { InputError, messageOf } from '../../../output/errors.js';
import { LIMITS } from '../../limits.js';
import { failAtLine } from '../../place.js';
import { listed, nearest, quote } from '../../wording.js';
import type { TextOptions } from '../options.js';
import type { TableText } from '../table.js';
import { openBook, type Book } from './book.js';
import { sheetText } from './sheet.js';
import { TooLarge } from './zip.js';

export interface SheetChoice {
  /** A name, or a position from 1. */
  wanted: string | number | undefined;
  flag: string;
  /** Whether a sheet could be the one, where none is named. */
  fits: (sheet: TableText) => boolean;
}

export function readSheet(bytes: Buffer, source: string, { wanted, flag, fits }: SheetChoice, options: TextOptions): TableText {
  const book = unpacking(source, () => openBook(bytes, options.decimal === ',' || options.decimal === 'comma' ? ',' : '.'));
  const textOf = (sheet: Book['sheets'][number]): TableText =>
    unpacking(source, () => sheetText(book, sheet, `${source}, sheet ${quote(sheet.name)}`));
  if (wanted !== undefined) {
    const name = String(wanted);
    const names = book.sheets.map((sheet) => sheet.name);
    const found =
      book.sheets[names.indexOf(name)] ??
      book.sheets.find((sheet) => sheet.name.trim().toLowerCase() === name.trim().toLowerCase()) ??
      (/^\d+$/.test(name) ? book.sheets[Number(name) - 1] : undefined);
    if (found) return textOf(found);
    const near = nearest(name, names);
    const cure = near ? `did you mean ${quote(near)}?` : `it has ${listed(names.map(quote))}`;
    failAtLine(source, undefined, `${flag}: there is no sheet ${quote(name)}; ${cure}`);
  }
  const filled = book.sheets.map(textOf).filter(({ text }) => /[^,\n]/.test(text));
  if (filled.length === 0) failAtLine(source, undefined, 'is empty');
  // A sheet that cannot be read may still be the one that was meant, so another is not taken in silence.
  const outcomes = filled.map((sheet) => (filled.length === 1 ? true : attempt(() => fits(sheet))));
  const likely = filled.filter((_, index) => outcomes[index] === true);
  if (likely.length === 1) {
    const unread = filled.filter(({ text }, index) => outcomes[index] === undefined && /\d,+\d/.test(text));
    if (unread.length > 0)
      options.warn?.(
        `${source}: reading the sheet ${quote(likely[0].sheet!)}; ${listed(unread.map(({ sheet }) => quote(sheet!)))} did not read as a table`,
      );
    return likely[0];
  }
  const offered = (likely.length > 0 ? likely : filled).map(({ sheet }) => quote(sheet!));
  return failAtLine(source, undefined, `the table could be on the sheets ${listed(offered)}; choose one, as in ${flag} ${offered[0]}`);
}

function attempt(test: () => boolean): boolean | undefined {
  try {
    return test();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

function unpacking<T>(source: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (error instanceof InputError) throw error;
    if (error instanceof TooLarge) failAtLine(source, undefined, `unpacks to more than the limit of ${LIMITS.fileBytes / 2 ** 20} MiB`);
    const cause = error instanceof RangeError ? '' : ` (${quote(messageOf(error))})`;
    const cure = 'save it again as .xlsx with no password, or save the sheet as CSV';
    return failAtLine(source, undefined, `cannot be read as an .xlsx workbook${cause}; ${cure}`);
  }
}
