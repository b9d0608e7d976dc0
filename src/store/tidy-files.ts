/** The tidy tables in a run's folder. Their names are common ones, so a file that allot did not write is never touched. */
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { TIDY_TABLES, tidyTables } from '../display/overview/tables.js';
import { csvText } from '../scenario/csv.js';
import type { Result } from '../solver/result.js';
import { writeAtomically } from './atomic.js';

const LIST_VERSION = 1;
/** A spreadsheet reads UTF-8 only after this mark, and pandas skips it. */
const BYTE_ORDER_MARK = '\uFEFF';

export class TidyFiles {
  /** It names the tables that allot has written. */
  private readonly listFile: string;

  constructor(
    private readonly dir: string,
    stateDir: string,
  ) {
    this.listFile = join(stateDir, 'tables.json');
  }

  /** Returns the names of the files that were in the way. */
  write(result: Result): string[] {
    const [tables, before] = [tidyTables(result), this.written()];
    const foreign = tables.map(([name]) => name).filter((name) => !before.includes(name) && existsSync(this.pathOf(name)));
    const own = tables.filter(([name]) => !foreign.includes(name));
    const names = own.map(([name]) => name);
    for (const name of before) if (!names.includes(name)) rmSync(this.pathOf(name), { force: true });
    // The list goes first, so that a crash leaves no table that it does not name.
    writeAtomically(this.listFile, `${JSON.stringify({ version: LIST_VERSION, tables: names })}\n`);
    for (const [name, rows] of own) {
      const text = csvText(rows);
      writeAtomically(this.pathOf(name), /\P{ASCII}/u.test(text) ? BYTE_ORDER_MARK + text : text);
    }
    return foreign.map((name) => `${name}.csv`);
  }

  remove(): void {
    for (const path of [...this.written().map((name) => this.pathOf(name)), this.listFile]) rmSync(path, { force: true });
  }

  private pathOf(name: string): string {
    return join(this.dir, `${name}.csv`);
  }

  private written(): string[] {
    try {
      const { version, tables } = JSON.parse(readFileSync(this.listFile, 'utf8'));
      return TIDY_TABLES.filter((name) => version === LIST_VERSION && tables.includes(name));
    } catch {
      return [];
    }
  }
}
