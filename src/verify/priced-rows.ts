/** The rows of a linear program whose prices a result reports. */
import type { Solution } from '../solver/result.js';
import type { Entries, LinearProgram } from './linear-program.js';

export interface PriceLabel {
  kind: 'balance' | 'constraint' | 'bus' | 'line';
  /** What follows "the price" in a sentence, such as "at bus 4". */
  name: string;
  /** Whether it is reported with its sign. The price of a bound is reported as a saving. */
  signed: boolean;
  /** The row is the problem's own divided by this. */
  scale?: number;
  reported(found: Partial<Solution>): number | undefined;
}

export interface PricedRow extends PriceLabel {
  row: number;
  /** A column that adds to the row from outside. It is held at 0, except while prices are checked. */
  trade: number;
}

export function addPricedRow(program: LinearProgram, label: PriceLabel, low: number, high: number, entries: Entries): PricedRow {
  const trade = program.addColumn(0, 0);
  return { ...label, trade, row: program.addRow(low, high, [...entries, [trade, 1]]) };
}

export const inCoordinate = (coordinate: number | undefined, dimension: number): string =>
  coordinate === undefined || dimension === 1 ? '' : ` in coordinate ${coordinate + 1}`;
