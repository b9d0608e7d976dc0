/**
 * One area of a grid over all its periods, as plain data. A whole grid is an area with no ties.
 * Powers are in MW, and costs are for the whole period, with any weighting multiplied in.
 */

/** One number for all periods, or one for each. An absent bound is none, and so is a null in a bound's list. */
export type Series = number | number[];
export type Bound = number | (number | null)[];

/** MATPOWER numbers its buses, and PyPSA names them. */
export type BusId = number | string;

/** `index` is the thing's position among those of its kind in the whole grid, so that results come in the file's order. */
interface Indexed {
  index: number;
}

/** A power p that is to be chosen in each period. It costs constant + linear × p + quadratic × p². */
export interface Dispatchable extends Indexed {
  id: string;
  min?: Bound;
  max?: Bound;
  constant?: number;
  linear?: Series;
  quadratic?: Series;
  /** −down ≤ p_t − p_(t−1) ≤ up, with the rates of period t, and from `from` to the first. */
  ramp?: { up?: Bound; down?: Bound; from?: number };
}

export interface AreaGenerator extends Dispatchable {
  bus: BusId;
  carrier?: string;
  /** It puts sign × p into its bus. Default: 1. */
  sign?: number;
  /** A convex cost through these points [p, cost], on top of the rest. It goes on straight beyond its ends. */
  points?: [number, number][];
  /** min ≤ Σ_t hours_t × p_t ≤ max. */
  energy?: { hours: Series; min?: number; max?: number };
  /** By the name of a shared constraint, the coefficient of p in it. */
  uses?: Record<string, Series>;
}

/**
 * A PyPSA link or a DC line. It takes p from one bus, and gives efficiency × p − loss to the other. If one of its buses is
 * in another area, both areas list it with a `tie`, and the area of `from` alone has its bounds, its ramp and its cost.
 */
export interface Transfer extends Dispatchable {
  from: BusId;
  to: BusId;
  efficiency?: Series;
  loss?: number;
  tie?: Tie;
}

/**
 * It holds e_t = retention_t × e_(t−1) + hours_t × (chargeEfficiency × charge − discharge / dischargeEfficiency + inflow − spill),
 * with 0 ≤ spill ≤ inflow, and puts sign × (discharge − charge) into its bus. Without `initial` it is cyclic: e_(−1) is the last
 * period's. `initial` itself suffers no loss. A store with no `charge` has one signed `discharge`, with an efficiency of 1.
 */
export interface AreaStore extends Indexed {
  id: string;
  bus: BusId;
  carrier?: string;
  sign?: number;
  hours: Series;
  retention?: Series;
  initial?: number;
  /** Bounds on e, and the cost of each unit of it. */
  energy: { min?: Bound; max?: Bound; linear?: Series };
  discharge: { min?: Bound; max?: Bound; linear?: Series; quadratic?: Series; efficiency?: Series };
  charge?: { min?: Bound; max?: Bound; efficiency?: Series };
  /** Bounds on discharge − charge. */
  net?: { min?: Bound; max?: Bound };
  inflow?: Series;
  spillCost?: Series;
  /** By the name of a shared constraint, the coefficient in it of `initial` less the last period's e. */
  uses?: Record<string, number>;
}

/** `number` counts all the ties of the grid from 0, branches and transfers together. `area` is the id of the agent at the other end. */
export interface Tie {
  number: number;
  area: string;
}

/**
 * It carries susceptance × (θ_from − θ_to − shift). A susceptance of 0 is out of service, and `MERGING` makes its buses one.
 * Neither is ever a tie. A tie is listed whole by both its areas, and just one of its buses is among each one's own.
 */
export interface AreaBranch extends Indexed {
  id?: string;
  from: BusId;
  to: BusId;
  susceptance: number;
  shift?: Series;
  /** Its rating, for the result alone. The bounds on its flow are `min` and `max`. */
  limit?: number;
  min?: Bound;
  max?: Bound;
  tie?: Tie;
}

/**
 * The agent that holds an area has a cost of 0 and no limits of its own. Its allocation is what its generators and stores give
 * in each period. Its `demand` is its load: in each period the buses' loads are scaled together so that they add up to it.
 * Where they add up to 0, they stay as they are and the demand stands at the first bus.
 */
export interface AreaSpec {
  buses: (Indexed & { id: BusId; load: Series })[];
  branches: AreaBranch[];
  generators: AreaGenerator[];
  transfers?: Transfer[];
  stores?: AreaStore[];
}

export const seriesIn = (series: Series | undefined, period: number, absent = 0): number =>
  typeof series === 'object' ? series[period] : (series ?? absent);

export const boundIn = (bound: Bound | undefined, period: number, absent: number): number =>
  (typeof bound === 'object' ? bound[period] : bound) ?? absent;
