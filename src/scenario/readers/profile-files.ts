import { resolve } from 'node:path';
import { InputError } from '../../output/errors.js';
import type { Numbers } from '../../problem/costs/cost.js';
import type { AgentInput, ProfileInput } from '../input.js';
import { fail, type Path } from '../place.js';
import { idOf } from '../roster.js';
import { listed, quote } from '../wording.js';
import type { TextOptions } from './options.js';
import { ProfileTable } from './profile-table.js';
import { headingOf, TableNumbers } from './table-numbers.js';
import { looksNumeric, type Row } from './table-rows.js';
import { readText } from './text.js';
import { periodsOf, totalsOf } from './times/periods.js';

type FileProfile = Exclude<ProfileInput, Numbers[]>;

interface OpenProfile {
  profile: ProfileTable;
  numbers: TableNumbers;
  series: Row[][];
}

const spelledOut = (profile: FileProfile): { file: string; column?: string } => (typeof profile === 'string' ? { file: profile } : profile);

/** The CSV files that agents name as their `profile`. Each is read once, however many agents share it. */
export class ProfileFiles {
  private readonly names = new Map<string, string[]>();
  private readonly opened = new Map<string, OpenProfile>();

  constructor(
    agents: readonly AgentInput[],
    private readonly baseDir: string,
    private readonly options: TextOptions = {},
  ) {
    agents.forEach((agent, position) => {
      if (agent.profile === undefined || Array.isArray(agent.profile)) return;
      const { file, column } = spelledOut(agent.profile);
      const path = resolve(baseDir, file);
      if (!this.names.has(path)) this.names.set(path, ['demand']);
      this.names.get(path)!.push(column ?? idOf(agent, position));
    });
  }

  demands(given: FileProfile, id: string, dimension: number, at: Path): Numbers[] {
    const { file, column } = spelledOut(given);
    try {
      const { profile, numbers, series } = this.open(resolve(this.baseDir, file));
      const columns = chooseColumns(profile, column, id, dimension);
      for (const index of columns) {
        const { clash } = headingOf(profile.table, index, '');
        if (clash) profile.refuse(`${profile.headings([index])[0]} ${clash}; write it in one unit`);
      }
      const totals = columns.map((index) => totalsOf(series, (row) => numbers.required(row, index)));
      return totals.length === 1 ? totals[0] : series[0].map((_, period) => totals.map((values) => values[period]));
    } catch (error) {
      if (error instanceof InputError) fail(at, error.message);
      throw error;
    }
  }

  private open(path: string): OpenProfile {
    if (!this.opened.has(path)) {
      const profile = new ProfileTable({ text: readText(path, this.options), source: path }, this.names.get(path)!);
      const named = this.names.get(path)!.flatMap((name) => profile.column(name) ?? []);
      const { series } = periodsOf(profile, new Set(named.length > 0 ? named : profile.dataColumns), this.options.profileRows);
      this.opened.set(path, { profile, series, numbers: new TableNumbers(profile.table, profile.dataColumns, this.options) });
    }
    return this.opened.get(path)!;
  }
}

function chooseColumns(profile: ProfileTable, name: string | undefined, id: string, dimension: number): number[] {
  const { dataColumns, table, refuse } = profile;
  if (name !== undefined) return [profile.column(name) ?? refuse(`has no column ${quote(name)}; it has ${listed(profile.headings())}`)];
  const own = profile.column(id) ?? profile.column('demand');
  if (own !== undefined) return [own];
  if (profile.column('factor') !== undefined) refuse('holds factors, not demands; give it with --profile to scale every demand');
  if (dataColumns.length === 1 && looksNumeric(table.header.cells[dataColumns[0]]))
    refuse('has no header; add one that names the column "demand"');
  if (dataColumns.length === 1 || dataColumns.length === dimension) return dataColumns;
  return refuse(`has ${dataColumns.length} columns of data, and none is headed "demand" or ${quote(id)}; choose one with {file, column}`);
}
