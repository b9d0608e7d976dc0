/** A table of plants while it is being read: its columns, what has been made of each, and how to refuse it. */
import { InputError } from '../../../output/errors.js';
import { quote } from '../../wording.js';
import { parseHeading, type Heading } from '../heading.js';
import type { ReadOptions } from '../options.js';
import { headingOf, scaled, TableNumbers } from '../table-numbers.js';
import { splitUnit, type Row } from '../table-rows.js';
import type { Table } from '../table.js';
import type { PowerUnit } from '../unit.js';
import { locate, type Choice } from './choices.js';
import { RAMPS, REPEATABLE, type Field } from './fields.js';
import { meaningOf, type Meaning } from './meaning.js';
import { answersOf, cure, Question, type Cure } from './questions.js';
import type { Topic } from './topics.js';

export interface Column extends Heading, Meaning {
  index: number;
  /** The heading in quotes, for messages. */
  label: string;
  /** Its words and qualifiers, with spaces between them. */
  name: string;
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

const TEXT_FIELDS: (Field | undefined)[] = ['id', 'status', 'outage', 'unused'];

export const labels = (columns: Column[]): string => columns.map(({ label }) => label).join(', ');

export const NO_DEMAND = 'has no "demand" column; add one, or give the total with --demand TOTAL';

export class PlantTable {
  readonly columns: Column[];
  /** The plants that count. */
  rows: Row[];
  /** Pieces of the line that says how the table was read. */
  readonly reading: string[] = [];
  readonly notes: string[] = [];
  /** The unit of its limits, once they are found to have one. */
  power: PowerUnit | undefined;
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
      const name = [...heading.words, ...heading.qualifiers].join(' ');
      return { ...heading, ...meaningOf(heading), index, name, label: text === '' ? `column ${index + 1}` : quote(text) };
    });
    for (const choice of choices) this.choose(choice);
    // "Fuel", "Size" and "g" may hold words.
    const hasDigits = ({ index }: Column): boolean => this.rows.some(({ cells }) => /^\P{L}*\d/u.test(splitUnit(cells[index])[0]));
    for (const column of this.columns.filter(({ chosen }) => !chosen)) {
      const { loose, symbol = '', field } = column;
      if ((loose || /^[e-h]$/.test(symbol)) && !TEXT_FIELDS.includes(field) && !hasDigits(column)) this.setAside(column, 'label');
      else if (field && !REPEATABLE.includes(field) && this.isChosen(field)) this.setAside(column, 'rival');
    }
  }

  /** Made on first use, when the rows that do not count are gone. */
  get numbers(): TableNumbers {
    const numeric = this.columns.filter(({ field, symbol }) => (field ? !TEXT_FIELDS.includes(field) : symbol !== undefined));
    const indices = numeric.map(({ index }) => index);
    return (this.parsed ??= new TableNumbers({ ...this.table, rows: this.rows }, indices, this.options));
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
    const [best = all[0], ...equals] = binding.length > 0 ? binding : claims.slice(0, 1);
    const rival = equals.find(
      ({ index, unit }) => unit.size !== best.unit.size || this.rows.some(({ cells }) => cells[index] !== cells[best.index]),
    );
    if (rival) this.refuse(`the columns ${best.label} and ${rival.label} both give ${field}`, cure(field, best), cure(field, rival));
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
        cure(field, column, 'they have been', by / multiplier),
        cure(field, column, 'they are to be', by * multiplier),
      );
    }
    const inPercent = column.unit.name === '%' && column.unit.perTime !== 'minute';
    const values = inPercent ? this.sample(column).filter((_, row) => !this.rows[row].cells[column.index].endsWith('%')) : [];
    if (values.some(Boolean) && !values.some((value) => Math.abs(value) > 1)) {
      const field = RAMPS.includes(column.field!) ? (`${column.field}-share` as Field) : column.field!;
      this.refuse(
        `${column.label} is in per cent, but holds nothing above 1${values.length < this.rows.length ? ' in its cells with no % sign' : ''}`,
        cure(field, column, 'they are shares, so that 0.1 is 10%', 1),
        cure(field, column, '0.1 is 0.1%', 0.01),
      );
    }
    return column.multiplier === undefined ? column.label : `${column.label} × ${column.multiplier}`;
  }

  setAside(column: Column, topic: Topic): void {
    Object.assign(column, { was: column.field ?? column.was, field: undefined, symbol: undefined, topic });
  }

  cells({ index }: Column): string[] {
    return this.rows.map(({ cells }) => cells[index]);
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
    const byHeading = (column.multiplier ?? 1) * (column.unit.name === '%' ? 0.01 : 1);
    return scaled(this.numbers.ratio(row, column.index), row.cells[column.index].endsWith('%') ? 1 : byHeading);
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

  refuseRow({ line }: Row, detail: string, ...cures: Cure[]): never {
    const { source, header } = this.table;
    const missing = this.hasDemand ? undefined : `${source}, line ${header.line}: ${NO_DEMAND}`;
    throw new Question(`${source}, line ${line}: ${detail}`, answersOf(cures, this.choices, header.cells), missing);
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
    const name = column.unit.name === '%' ? '%' : 'share';
    if (/^ramp.*-share$/.test(choice.field))
      Object.assign(column, { field: choice.field.slice(0, -6), unit: { ...unit, of: 'share', name } });
  }
}
