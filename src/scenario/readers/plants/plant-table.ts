/** A table of plants while it is being read: its columns, what has been made of each, and how to refuse it. */
import { InputError } from '../../../output/errors.js';
import { quote } from '../../wording.js';
import { nameOf } from '../column-names.js';
import { parseHeading, type Heading } from '../heading.js';
import type { ReadOptions } from '../options.js';
import { headingOf, scaled, TableNumbers } from '../table-numbers.js';
import type { Row } from '../table-rows.js';
import type { Table } from '../table.js';
import { termDegree } from '../unit.js';
import { locate, type Choice } from './choices.js';
import { AMOUNTS, RAMPS, REPEATABLE, TERMS, type Field } from './fields.js';
import { meaningOf, type Meaning } from './meaning.js';
import { Question } from './questions.js';
import type { Topic } from './topics.js';

export interface Column extends Heading, Meaning {
  index: number;
  /** The heading in quotes, for messages. */
  label: string;
  /** `--columns` names it, so its field is not in doubt. */
  chosen?: boolean;
  /** `--columns` gives it a factor, in place of its unit and its multiplier. */
  rescaled?: boolean;
  used?: boolean;
  /** The field that it gave until it was set aside. */
  was?: Field;
  /** The units in its cells do not agree with each other or with its heading. */
  clash?: string;
}

/** One way to settle a doubt: the choices to add to `--columns`, and when they are the right ones. */
export interface Cure {
  choices: [field: Field, column: Column | 'none' | 'COLUMN', factor?: number | string][];
  when?: string;
}

const TEXT_FIELDS: (Field | undefined)[] = ['id', 'status', 'outage', 'unused'];

export const labels = (columns: Column[]): string => columns.map(({ label }) => label).join(', ');

export const NO_DEMAND = 'has no "demand" column; add one, or give the total with --demand TOTAL';

/** Whether a column's unit shows that it cannot give this field. */
export function contradicts(field: Field, { unit: { of, name, degree } }: Column): boolean {
  if (AMOUNTS.includes(field)) return of === 'money' || of === 'other' || name === '%' || degree > 0;
  if (RAMPS.includes(field) || field.endsWith('-share')) return of === 'money' || (of === 'power' && field.endsWith('-share'));
  return [...TERMS, 'variable', 'fuel-price'].includes(field) && (of === 'power' || name === '%');
}

export class PlantTable {
  readonly columns: Column[];
  /** The plants that count. */
  rows: Row[];
  /** Pieces of the line that says how the table was read. */
  readonly reading: string[] = [];
  readonly notes: string[] = [];
  private parsed: TableNumbers | undefined;

  constructor(
    readonly table: Table,
    private readonly choices: Choice[],
    private readonly options: ReadOptions,
  ) {
    this.rows = table.rows;
    this.columns = table.header.cells.map((text, index) => {
      const heading = headingOf(table, index);
      // In "Lower limit (LSL)" the brackets hold another name.
      const aside = meaningOf(parseHeading(heading.unit.unknown ?? ''));
      if ((aside.field ?? aside.symbol) && !heading.unit.degree && !heading.unit.perTime) delete heading.unit.unknown;
      return { ...heading, ...meaningOf(heading), index, label: text === '' ? `column ${index + 1}` : quote(text) };
    });
    for (const choice of choices) this.choose(choice);
    // "Fuel", "Size" and "g" may hold words.
    for (const column of this.columns)
      if (
        (column.loose || /^[e-h]$/.test(column.symbol ?? '')) &&
        !column.chosen &&
        !TEXT_FIELDS.includes(column.field) &&
        !this.rows.some(({ cells }) => /^\P{L}*\d/u.test(cells[column.index]))
      )
        this.setAside(column, 'label');
    for (const column of this.columns)
      if (!column.chosen && column.field && !REPEATABLE.includes(column.field) && this.isChosen(column.field))
        this.setAside(column, 'rival');
  }

  /** Made on first use, when the rows that do not count are gone. */
  get numbers(): TableNumbers {
    const numeric = this.columns.filter(({ field, symbol }) => (field ? !TEXT_FIELDS.includes(field) : symbol !== undefined));
    this.parsed ??= new TableNumbers(
      { ...this.table, rows: this.rows },
      numeric.map(({ index }) => index),
      this.options,
    );
    return this.parsed;
  }

  /** Whether `--columns` speaks of this field, if only to say `none`. */
  isChosen(field: Field): boolean {
    return this.choices.some((choice) => choice.field === field);
  }

  all(field: Field): Column[] {
    return this.columns.filter((column) => column.field === field);
  }

  /** The one column for a field. Where two have an equal claim and differ, the table is refused. */
  find(field: Field): Column | undefined {
    const all = this.all(field);
    const filled = all.length > 1 ? all.filter((column) => !this.isEmpty(column)) : all;
    const plain = filled.filter(({ loose }) => !loose);
    const claims = plain.length > 0 ? plain : filled;
    // A min of 0 throughout says nothing.
    const binding = claims.filter((column) => !field.startsWith('min') || this.sample(column).some(Boolean));
    const [best = all[0], ...equals] = binding.length > 0 ? binding : claims;
    const rival = equals.find(
      ({ index, unit }) => unit.size !== best.unit.size || this.rows.some(({ cells }) => cells[index] !== cells[best.index]),
    );
    if (rival)
      this.refuse(
        `the columns ${best.label} and ${rival.label} both give ${field}`,
        { choices: [[field, best]] },
        { choices: [[field, rival]] },
      );
    for (const column of all) if (column !== best) this.setAside(column, 'rival');
    return best;
  }

  /** Marks a column as read, and gives its label. `by` converts its unit. */
  use(column: Column, by = 1): string {
    column.used = true;
    if (TEXT_FIELDS.includes(column.field)) return column.label;
    if (column.clash) this.refuse(`${column.label} ${column.clash}; write it in one unit, and put that in its heading`);
    if (column.twoWayMultiplier) {
      const { field = 'linear', multiplier = 1 } = column;
      this.refuse(
        `${column.label} does not say whether its numbers have been multiplied by ${multiplier} or are to be`,
        { choices: [[field, column, by / multiplier]], when: 'they have been' },
        { choices: [[field, column, by * multiplier]], when: 'they are to be' },
      );
    }
    const values = column.unit.name === '%' && column.unit.perTime !== 'minute' ? this.sample(column) : [];
    if (
      values.some(Boolean) &&
      !values.some((value) => Math.abs(value) > 1) &&
      !this.rows.some(({ cells }) => cells[column.index].endsWith('%'))
    ) {
      const field = RAMPS.includes(column.field!) ? (`${column.field}-share` as Field) : column.field!;
      this.refuse(
        `${column.label} is in per cent, but holds nothing above 1`,
        { choices: [[field, column, 1]], when: 'they are shares, so that 0.1 is 10%' },
        { choices: [[field, column, 0.01]], when: '0.1 is 0.1%' },
      );
    }
    return column.multiplier === undefined ? column.label : `${column.label} × ${column.multiplier}`;
  }

  setAside(column: Column, topic: Topic): void {
    Object.assign(column, { was: column.field ?? column.was, field: undefined, symbol: undefined, topic });
  }

  isEmpty({ index }: Column): boolean {
    return this.rows.every(({ cells }) => cells[index] === '');
  }

  /** A finite number with its column's multiplier, or undefined for an empty cell or no column. */
  amount(row: Row, column: Column | undefined): number | undefined {
    return column && row.cells[column.index] !== '' ? scaled(this.numbers.required(row, column.index), column.multiplier) : undefined;
  }

  /** The same, but it may be infinite. */
  limit(row: Row, column: Column | undefined): number | undefined {
    return column && row.cells[column.index] !== '' ? scaled(this.numbers.optional(row, column.index)!, column.multiplier) : undefined;
  }

  /** The same as a fraction, from a cell or a column in per cent. */
  share(row: Row, column: Column | undefined): number | undefined {
    if (!column || row.cells[column.index] === '') return undefined;
    const inPercent = column.unit.name === '%' && !row.cells[column.index].endsWith('%');
    return scaled(this.numbers.ratio(row, column.index), inPercent ? 0.01 : row.cells[column.index].endsWith('%') ? 1 : column.multiplier);
  }

  /** A number for each row, as evidence of what a column is: NaN where the cell holds none. */
  sample({ index, multiplier = 1, twoWayMultiplier }: Column): number[] {
    const { numbers } = this;
    const factor = twoWayMultiplier ? 1 / multiplier : multiplier;
    return this.rows.map((row) => numbers.tentative(row, index) * factor);
  }

  refuse(detail: string, ...cures: Cure[]): never {
    return this.refuseRow(this.table.header, detail, ...cures);
  }

  /** Each flag in the message is whole: it repeats the choices already made. None gives a column a field that its unit rules out. */
  refuseRow({ line }: Row, detail: string, ...cures: Cure[]): never {
    const headings = this.table.header.cells;
    const without = (list: Cure[], isWrong: (field: Field, column: Column) => boolean): Cure[] =>
      list.filter(
        ({ choices }) =>
          !choices.some(([field, column, factor]) => typeof column !== 'string' && factor === undefined && isWrong(field, column)),
      );
    const possible = without(cures, contradicts);
    // Books are careless with the units of coefficients, so these count only while some other order is left.
    const fitting = without(
      possible,
      (field, { unit }) =>
        (TERMS as readonly Field[]).includes(field) && TERMS[termDegree(unit) ?? -1] !== undefined && TERMS[termDegree(unit)!] !== field,
    );
    const answers = (fitting.length > 0 ? fitting : possible).map(({ choices, when }) => {
      const added = choices.map(([field, column, factor]): Choice => {
        const name = typeof column === 'string' ? column : nameOf(column.index, headings);
        return { field, name: factor === undefined ? name : `${name}*${typeof factor === 'number' ? scaled(1, factor) : factor}` };
      });
      const replaces = (old: Choice): boolean =>
        choices.some(
          ([field, column]) =>
            (field === old.field && !REPEATABLE.includes(field)) ||
            (typeof column !== 'string' && locate(old, headings)?.index === column.index),
        );
      return { added, whole: [...this.choices.filter((old) => !replaces(old)), ...added], when };
    });
    const at = (row: number): string => `${this.table.source}, line ${row}: `;
    throw new Question(at(line) + detail, answers, this.hasDemand ? undefined : at(this.table.header.line) + NO_DEMAND);
  }

  get hasDemand(): boolean {
    return (this.options.demand ?? this.options.profile ?? this.all('demand')[0]) !== undefined;
  }

  private choose(choice: Choice): void {
    const found = locate(choice, this.table.header.cells);
    if (!found) return;
    const column = this.columns[found.index];
    if (column.chosen) throw new InputError(`--columns: ${column.label} is given as both ${column.field} and ${choice.field}; keep one`);
    const { unit } = column;
    Object.assign(column, { field: choice.field, chosen: true, loose: false });
    if (found.factor !== undefined)
      Object.assign(column, { rescaled: true, multiplier: found.factor, twoWayMultiplier: false, unit: { degree: 0 }, clash: undefined });
    else if (unit.name === '%' && /^m(in|ax)$/.test(choice.field)) column.field = `${choice.field}-share` as Field;
    // A ramp that is a share is one in that unit, over the time that its heading gives.
    if (/^ramp.*-share$/.test(choice.field))
      Object.assign(column, {
        field: choice.field.replace('-share', ''),
        unit: { ...column.unit, of: 'share', perTime: unit.perTime, name: column.unit.name === '%' ? '%' : 'share' },
      });
  }
}
