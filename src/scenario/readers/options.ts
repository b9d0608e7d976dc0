import type { FamilyName } from '../../math/families.js';
import type { Warn } from '../place.js';

/** What settles a file that could be read in more than one way. */
export interface TextOptions {
  /** For a file with no byte-order mark, such as windows-1251 or shift_jis. */
  encoding?: string;
  /** The decimal mark of a table. */
  decimal?: '.' | ',' | 'point' | 'comma';
  /** Told of what is legal but may not be meant. */
  warn?: Warn;
}

export interface ReadOptions extends TextOptions {
  /** The total demand of a case or a table, in place of its own. */
  demand?: number;
  /** In place of the file's graphs. `branches` follows the grid of a case. */
  topology?: FamilyName | 'branches';
  /** A table with a row per period, and a `factor` column, a `total` column or a column per agent. */
  profile?: string;
}
