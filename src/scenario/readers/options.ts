import type { FamilyName } from '../../math/families.js';
import type { Warn } from '../place.js';

/** What settles a file that could be read in more than one way. */
export interface TextOptions {
  /** For a file with no byte-order mark, such as windows-1251 or shift_jis. */
  encoding?: string;
  /** The decimal mark of a table. */
  decimal?: '.' | ',' | 'point' | 'comma';
  /** For a profile whose times repeat or are out of order: `sum`, `COLUMN=VALUE`, `sorted` or `listed`. */
  profileRows?: string;
  /** Told of what is legal but may not be meant. */
  warn?: Warn;
}

/** As `--columns` takes it, or as an object such as `{ quadratic: 'C', unused: ['E', 'F'] }`. */
export type ColumnChoices = string | Record<string, string | string[] | undefined>;

export const NETWORKS = ['dc'] as const;
export const DC_MODELS = ['matpower', 'powermodels'] as const;

export type DcModel = (typeof DC_MODELS)[number];

/** How the grid of a MATPOWER case is read. */
export interface NetworkOptions {
  /** As DC optimal power flow. Without it a case is single-bus dispatch. */
  network?: (typeof NETWORKS)[number];
  /** The branch model. Default: `matpower`. */
  dcModel?: DcModel;
  /** An agent for each area: how many to cut, `case` for the case's own, or the path of a table of bus and area. It implies `network`. */
  areas?: number | string;
  /** The case's DC lines carry power. */
  dcLines?: boolean;
}

export interface ReadOptions extends TextOptions, NetworkOptions {
  /** The total demand of a case or a table, in place of its own. */
  demand?: number;
  /** In place of the file's graphs. `branches` follows the grid of a case. */
  topology?: FamilyName | 'branches';
  /** A table with a row per period, and a `factor` column, a `total` column or a column per agent. */
  profile?: string;
  /** The column of `profile` that holds the demand, or several joined by `+` to be added up. */
  profileColumn?: string;
  /** Solves the periods of `profile` as one problem, with the ramps of the table or the case. */
  horizon?: boolean;
  /** The length of a period, for those ramps and for a profile of energy. Default: from the profile's times, or else 60. */
  periodMinutes?: number;
  /** Which column of a table of plants is which. */
  columns?: ColumnChoices;
  /** The sheet of a workbook, by name or by position from 1. */
  sheet?: string | number;
  /** The same for a `profile` that is a workbook. */
  profileSheet?: string | number;
}
