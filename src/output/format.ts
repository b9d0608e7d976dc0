/** With commas between thousands. `toLocaleString` would load locale data into every process that reads a scenario. */
export const grouped = (count: number): string => String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ',');

/** The first few, and how many more there are. */
export function listed(items: readonly string[], shown = 8): string {
  const rest = items.length - shown;
  return rest > 1 ? `${items.slice(0, shown).join(', ')} and ${grouped(rest)} more` : items.join(', ');
}

export function significant(value: number, digits: number): string {
  const rounded = Number(value.toPrecision(digits));
  return rounded !== 0 && (Math.abs(rounded) < 1e-4 || Math.abs(rounded) >= 1e12) ? rounded.toExponential() : String(rounded);
}

/** Writes numbers of one kind with the same decimals, enough for four digits of the largest. What rounds to 0 has no sign. */
export function formatterFor(values: readonly number[]): (value: number) => string {
  const size = values.reduce((most, value) => (Number.isFinite(value) ? Math.max(most, Math.abs(value)) : most), 0);
  const decimals = size === 0 ? 0 : Math.max(0, 3 - Math.floor(Math.log10(size)));
  return (value) => {
    if (!Number.isFinite(value)) return '–';
    if (decimals > 8 || size >= 1e12) return significant(Math.abs(value) < 1e-4 * size ? 0 : value, 4);
    return decimals === 0 ? grouped(value) : (Number(value.toFixed(decimals)) + 0).toFixed(decimals);
  };
}

export function byteSize(bytes: number): string {
  const power = bytes < 1e3 ? 0 : bytes < 999_500 ? 1 : bytes < 999.5e6 ? 2 : 3;
  return `${power === 0 ? bytes : (bytes / 1000 ** power).toPrecision(3)} ${['B', 'kB', 'MB', 'GB'][power]}`;
}

export const plural = (count: number, noun: string): string => `${grouped(count)} ${noun}${count === 1 ? '' : 's'}`;

/** Columns padded to line up: the first `leftColumns` to the left, the rest to the right. */
export function table(rows: readonly (readonly string[])[], leftColumns = 1): string[] {
  const widths: number[] = [];
  for (const row of rows) row.forEach((cell, column) => (widths[column] = Math.max(widths[column] ?? 0, cell.length)));
  const pad = (cell: string, column: number): string =>
    column < leftColumns ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return rows.map((row) => row.map(pad).join('  ').trimEnd());
}
