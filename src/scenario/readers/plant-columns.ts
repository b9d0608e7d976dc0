import { failAtLine, type Warn } from '../place.js';
import { listed, nearest, quote } from '../wording.js';
import { headingKey, type Table } from './table.js';

const HEADINGS = {
  id: ['id', 'name', 'agent', 'plant', 'generator', 'gen', 'unit'],
  a: ['a', 'c2', 'quadratic'],
  b: ['b', 'c1', 'linear', 'marginalcost'],
  c: ['c', 'c0', 'constant', 'fixedcost'],
  min: ['min', 'pmin', 'minimum'],
  max: ['max', 'pmax', 'maximum', 'capacity'],
  demand: ['demand', 'load', 'pd'],
};

export type Field = keyof typeof HEADINGS;
export type Columns = Partial<Record<Field, number>>;

const FIELDS = Object.keys(HEADINGS) as Field[];
const FIELD_BY_KEY = new Map(FIELDS.flatMap((field) => HEADINGS[field].map((key) => [key, field] as const)));

export function fieldOf(heading: string): Field | undefined {
  const key = headingKey(heading);
  return FIELD_BY_KEY.get(key) ?? FIELD_BY_KEY.get(key.replace(/[kmg]wh?$/, ''));
}

/** Where each field is. A column that is left out could have been a limit or a cost, so none is dropped in silence. */
export function findColumns({ source, header, rows }: Table, warn?: Warn): Columns {
  const headings = header.cells;
  const refuse = (detail: string): never => failAtLine(source, header.line, detail);
  const columns: Columns = {};
  const rank = (column: number): number => HEADINGS.id.indexOf(headingKey(headings[column]));

  headings.forEach((heading, column) => {
    const field = fieldOf(heading);
    if (field === undefined) return;
    const earlier = columns[field];
    if (earlier !== undefined && (field !== 'id' || rank(earlier) === rank(column))) {
      refuse(`the columns ${quote(headings[earlier])} and ${quote(heading)} both give ${field}; keep one`);
    }
    if (earlier === undefined || rank(column) < rank(earlier)) columns[field] = column;
  });
  if (columns.a === undefined && columns.b === undefined) {
    refuse(
      'found no header with a cost column; the header should name the columns id, a, b, c, min, max and demand, for the cost a x² + b x + c',
    );
  }

  const used = new Set(Object.values(columns));
  const missing = FIELDS.filter((field) => columns[field] === undefined);
  const ignored = [...headings.keys()].filter((column) => !used.has(column) && rows.some(({ cells }) => cells[column] !== ''));
  for (const column of ignored) {
    const key = headingKey(headings[column]);
    // An unnamed first column is a row number, as data frames write it.
    if (headings[column] === '' && column > 0) refuse(`column ${column + 1} has values but no heading; name it or remove it`);
    const words = headings[column].toLowerCase().split(/[^\p{L}\p{N}]+/u);
    const meant = missing.find(
      (field) =>
        field !== 'id' &&
        HEADINGS[field].some((name) => words.includes(name) || (name.length > 2 && (key.startsWith(name) || nearest(key, [name])))),
    );
    if (meant) refuse(`the column ${quote(headings[column])} is unknown; did you mean "${meant}"? If not, remove it`);
  }
  if (ignored.length > 0) warn?.(`${source}: ignoring the columns ${listed(ignored.map((column) => quote(headings[column])))}`);

  const withUnits = [...used].flatMap((column) => {
    const prefix = /([kmg])wh?(?![a-z])/i.exec(headings[column])?.[1].toLowerCase();
    return prefix ? [{ heading: quote(headings[column]), prefix }] : [];
  });
  const other = withUnits.find(({ prefix }) => prefix !== withUnits[0].prefix);
  if (other) refuse(`the columns ${withUnits[0].heading} and ${other.heading} are in different units, and none is converted; use one unit`);
  return columns;
}
