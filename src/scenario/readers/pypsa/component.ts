import type { Bound, Series } from '../../../problem/area.js';
import { failAtLine } from '../../place.js';
import { quote } from '../../wording.js';
import type { Row } from '../table-rows.js';
import type { Attributes } from './attributes.js';
import { cellIn, numberIn, type Sheet } from './sheet.js';

/** Of its size: how far a set point may lie outside its limits by rounding. */
const ROUNDING = 1e-9;

const compact = <T>(values: T[]): T | T[] => (values.every((value) => value === values[0]) ? values[0] : values);

export const seriesOf = (values: number[]): Series => compact(values);
export const boundOf = (values: number[]): Bound | undefined =>
  compact(values.map((value) => (Number.isFinite(value) ? value : null))) ?? undefined;

/** One row of a component's file, with its time series. */
export class Component {
  readonly name: string;

  constructor(
    private readonly attributes: Attributes,
    private readonly sheet: Sheet,
    private readonly row: Row,
    /** By attribute. */
    private readonly timed: Map<string, Sheet>,
    private readonly times: readonly string[],
  ) {
    this.name = row.cells[0];
  }

  refuse(attribute: string, detail: string): never {
    const series = this.seriesFile(attribute);
    return failAtLine(
      (series ?? this.sheet).source,
      series ? undefined : this.row.line,
      `${attribute} of ${this.attributes.noun} ${quote(this.name)} ${detail}`,
    );
  }

  text(attribute: string): string {
    return cellIn(this.sheet, this.row, attribute);
  }

  flag(attribute: string, absent = false): boolean {
    const text = this.text(attribute).trim();
    if (!/^(true|false|[01](\.0)?|)$/i.test(text)) this.refuse(attribute, `is ${quote(text)}; give True or False`);
    return text === '' ? absent : /^[t1]/i.test(text);
  }

  /** The static value, which may be infinite. */
  limit(attribute: string): number {
    const { fixed, varying } = this.attributes;
    return numberIn(this.sheet, this.row, attribute, fixed[attribute] ?? varying[attribute] ?? 0);
  }

  number(attribute: string, least = -Infinity): number {
    return this.checked(attribute, this.limit(attribute), least);
  }

  seriesFile(attribute: string): Sheet | undefined {
    const series = this.timed.get(attribute);
    return series?.columns.has(this.name) ? series : undefined;
  }

  /** By snapshot. They may be infinite. */
  limits(attribute: string): number[] {
    const series = this.seriesFile(attribute);
    if (!series) return new Array<number>(this.times.length).fill(this.limit(attribute));
    return series.rows.map((row) => numberIn(series, row, this.name, this.attributes.varying[attribute]));
  }

  numbers(attribute: string, least = -Infinity): number[] {
    return this.limits(attribute).map((value) => this.checked(attribute, value, least));
  }

  /** `factor` × an attribute, by snapshot. A share of 0 is 0 even of an infinite capacity. */
  scaled(attribute: string, factor: number): number[] {
    return this.limits(attribute).map((share) => (share === 0 || (factor === 0 && !Number.isNaN(share)) ? 0 : share * factor));
  }

  /** The limits by snapshot, or where the attribute `set` is not empty, that value. `blamed` is the attribute to name if they cross. */
  range(min: number[] | number, max: number[] | number, blamed: string, set?: string): { min?: Bound; max?: Bound } {
    const fixed = set === undefined ? [] : this.numbers(set);
    const pairs = this.times.map((time, t) => {
      const [least, most] = [min, max].map((side) => (typeof side === 'number' ? side : side[t]));
      const [value = NaN] = [fixed[t]];
      const slack = ROUNDING * Math.abs(value);
      if (least > most + ROUNDING * Math.abs(most) || least === Infinity || most === -Infinity)
        this.refuse(blamed, `asks for at least ${least} and at most ${most} at ${quote(time)}; widen its limits`);
      if (value < least - slack || value > most + slack)
        this.refuse(set!, `is ${value} at ${quote(time)}, outside its limits of ${least} to ${most}; change it, or leave it empty`);
      return Number.isNaN(value) ? [Math.min(least, most), most] : [value, value];
    });
    return { min: boundOf(pairs.map(([least]) => least)), max: boundOf(pairs.map(([, most]) => most)) };
  }

  private checked(attribute: string, value: number, least: number): number {
    if (Math.abs(value) === Infinity || value < least)
      this.refuse(attribute, `is ${value}; give a finite number${least === -Infinity ? '' : least > 0 ? ' above 0' : ', 0 or more'}`);
    return value;
  }
}
