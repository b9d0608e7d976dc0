import type { BusId } from '../problem/area.js';

/** A constraint with `each` has a list for both, by coordinate. */
export interface ConstraintResult {
  name: string;
  value: number | number[];
  /** What it would save to loosen the bound that holds by one unit: 0 or more, and 0 if neither holds. For an equality, the cost of one unit more. */
  price: number | number[];
  /** Its bounds, as the scenario has them. */
  min?: number | number[];
  max?: number | number[];
}

/** A grid's price or flow: a number, or over a horizon a list by period. */
export type ByPeriod = number | number[];

export const valueIn = (value: ByPeriod, period: number): number => (typeof value === 'number' ? value : (value[period] ?? NaN));

/** Both lists are in the case's order. */
export interface NetworkResult<Value = number> {
  /** The cost of one more unit of load there. */
  buses: { id: number; price: Value }[];
  /** `flow` runs from `from` to `to`. `limit` is the rating, or null. `price` is what one more unit of capacity would save: 0 unless the line binds. */
  lines: { from: number; to: number; flow: Value; limit: number | null; price: Value }[];
}

/** A grid by areas. Buses have the input's own ids, which are names in PyPSA. All lists are in the input's order. */
export interface AreasResult<Value = number> {
  buses: { id: BusId; area: string; price: Value }[];
  lines: { id?: string; from: BusId; to: BusId; flow: Value; limit: number | null; price: Value }[];
  /** Each gives its bus `sign` × `output`, and an absent sign is 1. */
  generators: { id: string; bus: BusId; carrier?: string; sign?: number; output: Value }[];
  /** Links and DC lines. `flow` is what leaves `from`. */
  transfers?: { id: string; from: BusId; to: BusId; flow: Value }[];
  /** `output` is discharge less charge, and `energy` what it holds at the end of the period. */
  stores?: { id: string; bus: BusId; carrier?: string; sign?: number; output: Value; energy: Value }[];
}

/** What a model adds to a result. */
export interface ModelResults<Value = ByPeriod> {
  /** For a scenario with shared constraints, in its order. */
  constraints?: ConstraintResult[];
  /** For a DC optimal power flow. */
  network?: NetworkResult<Value>;
}
