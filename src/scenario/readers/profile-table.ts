import { failAtLine } from '../place.js';
import { quote } from '../wording.js';
import type { Row } from './table-rows.js';
import { headingKey, isSummary, parseTable, type Table, type TableText } from './table.js';
import { looksLikeTime } from './times/cells.js';

/** Dates and times of day are known by their cells. These headings say what a bare number counts. */
const TIME_HEADINGS = Object.entries({
  year: /^(year|jahr|an[oñ]o?|année|年)s?$/,
  month: /^(month|monat|mes|mois|月)s?$/,
  day: /^(day|date|tag|d[ií]a|jour|giorno|日)s?$/,
  hour: /^(hour|hr|hour(ofday|ending|number)|he|stunde|hora|heure|ora|uur|godzina|час|小?[时時])s?$/,
  minute: /^minut[eo]s?$/,
  period:
    /^(t|time|timestamp|datetime|snapshot|(time|settlement|trading|delivery)?(per[ií]od[eo]?|période|step|interval|slot)|second|quarter|quarterhour|时段)s?(utc)?$/,
  label: /^(index|start|end|week|weekday|dayofweek|daytype|season)s?(utc)?$/,
});

export function timeKind(heading: string): string | undefined {
  const [kind] = TIME_HEADINGS.find(([, pattern]) => pattern.test(headingKey(heading))) ?? [];
  return kind !== 'period' ? kind : /[([](h|hrs?|hours?)[)\]]/i.test(heading) ? 'hour' : /[([]min/i.test(heading) ? 'minute' : kind;
}

/** Ids are free text, so unlike other headings they keep their brackets and punctuation. */
const nameKey = (name: string): string =>
  name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s_-]/g, '');

/** A table with a row per period, whose columns are found by name. */
export class ProfileTable {
  readonly table: Table;
  /** The columns that do not just label the period. */
  readonly dataColumns: number[];
  private readonly data: Set<number>;
  private readonly byName = new Map<string, number[]>();

  /** `names` are the headings that may be asked for, and `isOther` knows any more that mark the header. */
  constructor(text: TableText, names: Iterable<string>, isOther: (heading: string) => boolean = () => false) {
    const wanted = new Set(Array.from(names, nameKey));
    const isWanted = (heading: string): boolean => heading !== '' && (wanted.has(nameKey(heading)) || wanted.has(headingKey(heading)));
    const isTime = (heading: string): boolean => timeKind(heading) !== undefined;
    // A bare number in a data row must not pass for a heading just because an agent has it as its id.
    this.table = parseTable(text, {
      isKnown: (heading) => (isWanted(heading) && !/^\d+$/.test(heading)) || isTime(heading) || isOther(heading),
    });

    const headings = this.table.header.cells;
    const headless = headings.every((heading) => heading === '');
    this.dataColumns = [...headings.keys()].filter((column) => {
      const heading = headings[column];
      if (!isWanted(heading) && this.table.rows.slice(0, 2).some(({ cells }) => looksLikeTime(cells[column].slice(0, 100)))) return false;
      if (heading === '') return headless || (column > 0 && this.table.rows.some(({ cells }) => cells[column] !== ''));
      return isWanted(heading) || !isTime(heading);
    });
    for (const column of this.dataColumns) {
      const key = wanted.has(nameKey(headings[column])) ? nameKey(headings[column]) : headingKey(headings[column]);
      const columns = this.byName.get(key);
      if (columns) columns.push(column);
      else this.byName.set(key, [column]);
    }
    this.data = new Set(this.dataColumns);
    this.refuseSummary();
  }

  readonly refuse = (detail: string): never => failAtLine(this.table.source, this.table.header.line, detail);

  /** Whether a column labels the period. */
  isLabel(column: number): boolean {
    return !this.data.has(column);
  }

  /** A row of sums under the table would pass for one more period. */
  private refuseSummary(): void {
    const { source, rows } = this.table;
    const labels = ({ cells }: Row): string[] => cells.filter((cell, column) => cell !== '' && this.isLabel(column));
    const unlabelled = rows.filter((row) => labels(row).length === 0);
    const lastAlone = rows.length > 1 && unlabelled.length === 1 && unlabelled[0] === rows.at(-1);
    const summary = lastAlone ? unlabelled[0] : rows.find((row) => labels(row).some(isSummary));
    if (summary) failAtLine(source, summary.line, 'looks like a row of sums, not a period; remove it, or give it a time');
  }

  /** The column with this heading, exactly or else apart from letter case, spacing and a unit. */
  column(name: string): number | undefined {
    const { header } = this.table;
    const loose = this.byName.get(nameKey(name)) ?? [];
    const exact = loose.filter((column) => header.cells[column] === name);
    const [column, rival] = exact.length > 0 ? exact : loose;
    if (rival !== undefined)
      this.refuse(
        `columns ${column + 1} and ${rival + 1} are both headed ${quote(name)}; keep one, or take one as in --profile-column '#${column + 1}'`,
      );
    return column;
  }

  headings(columns = this.dataColumns): string[] {
    return columns.map((column) => quote(this.table.header.cells[column]));
  }
}
