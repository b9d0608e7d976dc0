import { crc32, deflateRawSync } from 'node:zlib';

const MAIN = 'http://schemas.openxmlformats.org/spreadsheetml/2006/main';
const LINKS = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';

/** A number, text, a truth value, nothing, the type and XML of a cell, or a number with its format. */
export type Cell = number | string | boolean | null | { type: string; xml: string } | { value: number; format: string };

function words(...fields: [bytes: number, value: number][]): Buffer {
  return Buffer.concat(
    fields.map(([bytes, value]) => {
      const field = Buffer.alloc(bytes);
      field.writeUIntLE(value, 0, bytes);
      return field;
    }),
  );
}

export function zip(files: Record<string, string | Buffer>): Buffer {
  const bodies: Buffer[] = [];
  const directory: Buffer[] = [];
  let offset = 0;
  for (const [path, content] of Object.entries(files)) {
    const [name, data] = [Buffer.from(path), Buffer.from(content)];
    const packed = deflateRawSync(data, { level: 1 });
    const shared = words([2, 20], [2, 0], [2, 8], [4, 0], [4, crc32(data)], [4, packed.length], [4, data.length], [2, name.length], [2, 0]);
    bodies.push(Buffer.concat([words([4, 0x04034b50]), shared, name, packed]));
    directory.push(Buffer.concat([words([4, 0x02014b50], [2, 20]), shared, words([6, 0], [4, 0], [4, offset]), name]));
    offset += bodies.at(-1)!.length;
  }
  const listing = Buffer.concat(directory);
  const end = words([4, 0x06054b50], [4, 0], [2, bodies.length], [2, bodies.length], [4, listing.length], [4, offset], [2, 0]);
  return Buffer.concat([...bodies, listing, end]);
}

function cellXml(cell: Cell, address: string, formats: string[]): string {
  if (cell === null || cell === '') return '';
  if (typeof cell === 'object' && 'format' in cell) {
    if (!formats.includes(cell.format)) formats.push(cell.format);
    return `<c r="${address}" s="${formats.indexOf(cell.format)}"><v>${cell.value}</v></c>`;
  }
  if (typeof cell === 'object') return `<c r="${address}" t="${cell.type}">${cell.xml}</c>`;
  if (typeof cell !== 'string') return `<c r="${address}" t="${typeof cell === 'number' ? 'n' : 'b'}"><v>${Number(cell)}</v></c>`;
  return `<c r="${address}" t="inlineStr"><is><t>${cell.replaceAll('&', '&amp;').replaceAll('<', '&lt;')}</t></is></c>`;
}

/** The bytes of an .xlsx file with these sheets, each of at most 26 columns. `more` is XML for the workbook and for each sheet. */
export function workbook(sheets: Record<string, Cell[][]>, more: { book?: string; sheet?: string } = {}): Buffer {
  const formats = ['General'];
  const names = Object.keys(sheets);
  const sheetXml = (rows: Cell[][]): string =>
    rows
      .map(
        (cells, row) =>
          `<row r="${row + 1}">${cells.map((cell, column) => cellXml(cell, `${String.fromCharCode(65 + column)}${row + 1}`, formats)).join('')}</row>`,
      )
      .join('');
  return zip({
    'xl/workbook.xml': `<workbook xmlns="${MAIN}" xmlns:r="${LINKS}"><sheets>${names.map((name, at) => `<sheet name="${name}" sheetId="${at + 1}" r:id="r${at}"/>`).join('')}</sheets>${more.book ?? ''}</workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${names.map((_, at) => `<Relationship Id="r${at}" Type="${LINKS}/worksheet" Target="worksheets/s${at}.xml"/>`).join('')}</Relationships>`,
    ...Object.fromEntries(
      names.map((name, at) => [
        `xl/worksheets/s${at}.xml`,
        `<worksheet xmlns="${MAIN}"><sheetData>${sheetXml(sheets[name])}</sheetData>${more.sheet ?? ''}</worksheet>`,
      ]),
    ),
    'xl/styles.xml': `<styleSheet><numFmts>${formats.map((code, at) => `<numFmt numFmtId="${164 + at}" formatCode="${code.replaceAll('"', '&quot;')}"/>`).join('')}</numFmts><cellXfs>${formats.map((_, at) => `<xf numFmtId="${164 + at}"/>`).join('')}</cellXfs></styleSheet>`,
  });
}
