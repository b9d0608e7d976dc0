/** Numbers in a table's cells. One decimal mark holds for the whole table, and it is never guessed. */
import { failAtLine } from '../place.js';
import { quote } from '../wording.js';
import { parseHeading, plainText, type Heading } from './heading.js';
import type { TextOptions } from './options.js';
import { splitUnit, type Row } from './table-rows.js';
import type { Table } from './table.js';
import type { Unit } from './unit.js';

type Mark = '.' | ',';

const NUMERALS: Record<Mark, RegExp> = {
  '.': /^[-+]?(?:(?:\d+|[1-9]\d{0,2}([, '])\d{3}(?:\1\d{3})*)(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i,
  ',': /^[-+]?(?:(?:\d+|[1-9]\d{0,2}([. '])\d{3}(?:\1\d{3})*)(?:,\d*)?|,\d+)(?:e[-+]?\d+)?$/i,
};
/** What a workbook's cell reads as if it holds an error, or a formula that was never worked out. */
export const NO_VALUE = '#NO VALUE';
const UNWORKED = 'the cell has an error, or a formula with no saved value; recalculate the workbook in a spreadsheet program, and save it';
const MARK_NAMES = { '.': 'point', ',': 'comma' };

/** NaN if the cell is not a number under this mark. */
function numberIn(marked: string, mark: Mark): number {
  const [cell] = marked.endsWith('%') ? [marked] : splitUnit(marked);
  const text = (/[×x*·]/.test(cell) ? plainText(cell).replace(/ ?[×x*·] ?10\^(?=[-+]?\d+$)/, 'e') : cell)
    .replace(/^[−–]/, '-')
    .replace(/\s/g, ' ')
    .replaceAll('’', "'");
  if (/^[-+]?(inf|infinity|∞)$/i.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
  if (!NUMERALS[mark].test(text)) return NaN;
  return Number(mark === '.' ? text.replace(/[, ']/g, '') : text.replace(/[. ']/g, '').replace(',', '.'));
}

/** Rounds away what binary arithmetic adds, so that 2 × 0.001 prints as 0.002. */
export function scaled(value: number, factor = 1): number {
  return factor === 1 || !Number.isFinite(value) ? value : Number((value * factor).toPrecision(15));
}

/** A factor as it follows a column's heading in a note. */
export const times = (factor: number): string => (factor === 1 ? '' : ` × ${Number(factor.toPrecision(6))}`);

const withoutPercent = (cell: string): string => (cell.endsWith('%') ? cell.slice(0, -1).trimEnd() : cell);

/** Of the finite values; NaN if there are none. */
export function typical(values: number[]): number {
  const sorted = Float64Array.from(values.filter(Number.isFinite)).sort();
  return sorted[sorted.length >> 1] ?? NaN;
}

export const typicalNonzero = (values: number[]): number => typical(values.filter((value) => value !== 0));

/** A column's heading, with the unit that its cells show if it has none. `clash` names two units that differ. */
export function headingOf({ header, rows }: Table, column: number, text = header.cells[column]): Heading & { clash?: string } {
  const heading = parseHeading(text);
  const { unit } = heading;
  const shown = new Set(rows.map(({ cells }) => splitUnit(cells[column])[1]));
  const [first, second] = [...shown].filter((text) => text !== undefined);
  const isPartial = first !== undefined && rows.some(({ cells }) => /[1-9]/.test(cells[column]) && !splitUnit(cells[column])[1]);
  // Only some cells of a share need be written as percentages.
  if (first === undefined || (first === '%' && (isPartial || second !== undefined))) return heading;
  if (second !== undefined) return { ...heading, clash: `has cells in both ${quote(first)} and ${quote(second)}` };
  const own = parseHeading(`(${first})`);
  const isBare = (unit.of ?? unit.unknown) === undefined;
  // Accounts show a currency in the first row alone, but no such custom covers cents or kilowatts.
  if (isBare && isPartial && (own.unit.of === 'power' || (own.unit.of === 'money' && own.unit.size !== 1)))
    return { ...heading, clash: `has cells in ${quote(first)} and cells with no unit` };
  if (isBare)
    return {
      ...heading,
      multiplier: heading.multiplier ?? own.multiplier,
      unit: { ...unit, ...own.unit, degree: own.unit.degree || unit.degree },
    };
  return first !== '%' && disagree(unit, own.unit)
    ? { ...heading, clash: `has cells in ${quote(first)}, which is not the unit in its heading` }
    : heading;
}

/** Under a heading in thousands or millions of a currency, cells still show its plain sign. */
function disagree(headed: Unit, shown: Unit): boolean {
  const isPlainSign = shown.of === 'money' && shown.size === 1 && headed.size! > 1;
  const traits = ({ name, unknown, size, perPower, perFuel }: Unit): unknown[] => [name ?? unknown, isPlainSign || size, perPower, perFuel];
  return traits(headed).some((trait, at) => trait !== undefined && (traits(shown)[at] ?? trait) !== trait);
}

export class TableNumbers {
  /** Undefined where no cell shows it. */
  private readonly mark: Mark | undefined;

  /** Only `columns` are looked at, since dates and names say nothing of the decimal mark. */
  constructor(
    private readonly table: Table,
    columns: number[],
    { decimal }: TextOptions,
  ) {
    this.mark = decimal === undefined ? this.evidentMark(columns) : decimal === ',' || decimal === 'comma' ? ',' : '.';
    if (decimal === undefined && this.mark !== ',') for (const column of columns) this.questionDots(column);
  }

  /** A finite number. */
  required(row: Row, column: number): number {
    const value = this.optional(row, column);
    if (value === undefined) this.fail(row, column, 'the cell is empty; give a number');
    if (!Number.isFinite(value)) this.fail(row, column, `${quote(row.cells[column])} is not a finite number`);
    return value;
  }

  /** A number that may be infinite, or undefined for an empty cell. */
  optional(row: Row, column: number): number | undefined {
    return row.cells[column] === '' ? undefined : this.read(row.cells[column], row, column);
  }

  /** For weighing a column that may not be used: NaN for anything but a number. */
  tentative(row: Row, column: number): number {
    const cell = withoutPercent(row.cells[column]);
    const value = numberIn(cell, this.mark ?? '.');
    return Number.isNaN(value) && this.mark === undefined ? numberIn(cell, ',') : value;
  }

  /** A finite number, or a percentage. */
  ratio(row: Row, column: number): number {
    const cell = row.cells[column];
    return cell.endsWith('%') ? Number((this.read(withoutPercent(cell), row, column) / 100).toPrecision(15)) : this.required(row, column);
  }

  private read(cell: string, row: Row, column: number): number {
    const value = numberIn(cell, this.mark ?? '.');
    if (cell === NO_VALUE) this.fail(row, column, UNWORKED);
    if (Number.isNaN(value)) {
      const cure = `write digits alone, with a decimal ${MARK_NAMES[this.mark ?? '.']} and no unit`;
      this.fail(row, column, `${quote(row.cells[column])} is not a number; ${cure}`);
    }
    // Where commas separate the cells, a point is a decimal point unless the table shows otherwise.
    if (this.mark !== undefined || !(this.table.separator === ',' ? /\d,|,\d/ : /\d[.,]|[.,]\d/).test(cell)) return value;
    return this.refuseEither(row, column);
  }

  /** Beside 650, the cell 1.450 is likelier 1450 than 1.45. */
  private questionDots(column: number): void {
    const numeral = ({ cells }: Row): string => splitUnit(cells[column])[0];
    const dotted = this.table.rows.filter((row) => numeral(row).includes('.'));
    if (dotted.length === 0 || !dotted.every((row) => /^[-+]?[1-9]\d{0,2}\.\d{3}$/.test(numeral(row)))) return;
    const size = (row: Row): number => Math.abs(this.tentative(row, column));
    const usual = typicalNonzero(this.table.rows.filter((row) => !numeral(row).includes('.')).map(size));
    const small = dotted.find((row) => 100 * size(row) <= usual);
    if (small) this.refuseEither(small, column, `, beside ${usual},`);
  }

  private refuseEither(row: Row, column: number, beside = ''): never {
    const [point, comma] = (['.', ','] as const).map((mark) => numberIn(withoutPercent(row.cells[column]), mark));
    const cure = 'say which with --decimal point or --decimal comma';
    return this.fail(row, column, `${quote(row.cells[column])}${beside} could be ${point} or ${comma}; ${cure}`);
  }

  private evidentMark(columns: number[]): Mark | undefined {
    let first: { mark: Mark; cell: string; line: number } | undefined;
    for (const row of this.table.rows) {
      for (const column of columns) {
        const cell = withoutPercent(row.cells[column]);
        if (!/[.,]/.test(cell)) continue;
        const [mark, rival] = (['.', ','] as const).filter((candidate) => !Number.isNaN(numberIn(cell, candidate)));
        if (mark === undefined || rival !== undefined) continue;
        first ??= { mark, cell, line: row.line };
        if (mark === first.mark) continue;
        const earlier = `${quote(first.cell)} on line ${first.line} has a decimal ${MARK_NAMES[first.mark]}`;
        this.fail(row, column, `${quote(cell)} has a decimal ${MARK_NAMES[mark]}, but ${earlier}; use one throughout`);
      }
    }
    return first?.mark;
  }

  private fail(row: Row, column: number, detail: string): never {
    const heading = this.table.header.cells[column];
    if (this.table.turned) failAtLine(this.table.source, undefined, `row ${quote(heading)}, under ${quote(row.cells[0])}: ${detail}`);
    return failAtLine(this.table.source, row.line, `column ${heading === '' ? column + 1 : quote(heading)}: ${detail}`);
  }
}
