/** A grid as DC power flow sees it, as plain data. Powers are in MW. */
export interface GridSpec {
  /** In the case's order. The loads are scaled together so that they add up to the network agent's `demand`. */
  buses: { id: number; load: number }[];
  /** In the case's order, those out of service too. */
  branches: Branch[];
  /** Each generator's agent, its bus's id, and an output to start from. */
  generators: { id: string; bus: number; start: number }[];
}

/** It carries susceptance × (θ_from − θ_to − shift), with angles in radians. */
export interface Branch {
  from: number;
  to: number;
  /** 0 if it is out of service. */
  susceptance: number;
  shift?: number;
  /** Its rating in either direction. Absent for none. */
  limit?: number;
  /** The bounds on its flow, from its rating and its angle limits together. Absent for none. */
  min?: number;
  max?: number;
}

/**
 * The susceptance of a closed switch, or of a branch with no reactance. The angle across it is then far below the rounding
 * of any other, so its buses are one, and it still has a flow and a limit of its own.
 */
export const MERGING = 1e30;

export const branchName = ({ branches }: Pick<GridSpec, 'branches'>, branch: number): string =>
  `line ${branch + 1} (bus ${branches[branch].from} to ${branches[branch].to})`;
