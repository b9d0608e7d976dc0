/** What the sheets of a workbook share: their list, their texts and their number formats. */
import { posix } from 'node:path';
import { LIMITS } from '../../limits.js';
import { grouped } from '../../wording.js';
import { builtInCode, numberFormat, type NumberFormat } from './number-format.js';
import { decode, shownText, visitXml } from './xml.js';
import { unzip } from './zip.js';

export interface Book {
  /** Chart tabs are left out. */
  sheets: { name: string; xml: () => Buffer | undefined }[];
  strings: string[];
  formatOf: (style: number) => NumberFormat;
  /** The program that wrote it left its formulas to be worked out on opening. */
  uncalculated: boolean;
  /** How many more cells may be laid out, over all the sheets that are read. */
  room: number;
}

export function openBook(bytes: Buffer, decimalMark: string): Book {
  const part = unzip(bytes, LIMITS.fileBytes);
  const links = new Map<string | undefined, { kind: string; path: string }>();
  visitXml(part('xl/_rels/workbook.xml.rels'), ({ attributes: { Id, Type = '', Target = '' } }) =>
    links.set(Id, { kind: posix.basename(Type), path: posix.resolve('/xl', Target).slice(1).toLowerCase() }),
  );
  const linked = (wanted: string): Buffer | undefined =>
    part([...links.values()].find(({ kind }) => kind === wanted)?.path ?? `xl/${wanted.toLowerCase()}.xml`);
  if (links.size === 0) throw new Error('it has no list of sheets');

  const sheets: Book['sheets'] = [];
  let [uncalculated, unixDay] = [false, 25_569];
  visitXml(part('xl/workbook.xml'), ({ name, attributes }) => {
    if (/^(1|true)$/.test(attributes.date1904 ?? '')) unixDay = 24_107;
    uncalculated ||= /^(1|true)$/.test(attributes.fullCalcOnLoad ?? '');
    const link = name === 'sheet' ? links.get(Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1]) : undefined;
    if (link?.kind === 'worksheet') sheets.push({ name: decode(attributes.name ?? ''), xml: () => part(link.path) });
    if (sheets.length > LIMITS.sheets) throw new Error(`it has more sheets than the limit of ${grouped(LIMITS.sheets)}`);
  });

  const strings = [''];
  visitXml(linked('sharedStrings'), (element) =>
    element.name === 'si' ? strings.push('') : (strings[strings.length - 1] += shownText(element)),
  );
  const codes = new Map<number, string>();
  const styles: number[] = [];
  visitXml(linked('styles'), ({ parent, attributes: { numFmtId = 0, formatCode = '' } }) => {
    if (parent?.name === 'numFmts') codes.set(Number(numFmtId), decode(formatCode));
    if (parent?.name === 'cellXfs') styles.push(Number(numFmtId));
  });
  const formats: NumberFormat[] = [];
  const formatOf = (style: number, id = styles[style] ?? 0): NumberFormat =>
    (formats[id] ??= numberFormat(codes.get(id) ?? builtInCode(id), unixDay, decimalMark));
  return { sheets, strings, formatOf, uncalculated, room: LIMITS.values };
}
