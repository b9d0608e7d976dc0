/** DC power flow: B θ = injections, with the angle of each island's first bus held at 0. */
import { seededRandom } from '../../math/random.js';
import { largestMagnitude, sum } from '../../math/vector.js';
import { AngleBasis, type Terms } from './angle-basis.js';
import { branchName, type GridSpec } from '../../problem/grid.js';
import { islandsOf } from './islands.js';
import { SingularMatrix, SparseLu } from '../../math/sparse-lu.js';
import { SparseRows } from '../../math/sparse-rows.js';

/** A solution is accepted once its residual would change it by less than this share. */
const ACCURATE = 1e-10;
const MAX_CORRECTIONS = 8;
/** No flow exceeds the injections unless reactances cancel. Flows this many times larger rest on the last digits of the data. */
const AMPLIFIED = 1e4;
/** In MW. Beyond this susceptance × shift, the last digit of the shift alone moves a flow by more than 1e-7 MW. */
const STRONGEST_SHIFT = 1e9;

/** The injections do not settle the flows, or not accurately. The message names the branch and the cure. */
export class SingularGrid extends Error {
  constructor(grid: GridSpec, branch: number, fault: string) {
    super(`${branchName(grid, branch)} ${fault}`);
  }
}

export class PowerFlow {
  readonly islandCount: number;
  /** By bus position. Islands are numbered from 0 in the order of their first buses; a bus with no branch in service is one. */
  readonly islandOf: Int32Array;
  private readonly positions: Map<number, number>;
  private readonly basis: AngleBasis;
  /** `terms` give the angle across the branch. */
  private readonly branches: { terms: Terms; susceptance: number; shift: number }[];
  /** The same terms, with a row for each branch. */
  private readonly across: SparseRows;
  private readonly factors: SparseLu;

  constructor(private readonly grid: GridSpec) {
    this.positions = new Map(grid.buses.map(({ id }, position) => [id, position]));
    const placed = grid.branches.map((branch) => ({ ...branch, from: this.positionOf(branch.from), to: this.positionOf(branch.to) }));
    this.basis = new AngleBasis(grid.buses.length, placed);
    this.branches = placed.map(({ from, to, susceptance, shift = 0 }) => {
      return { terms: susceptance === 0 ? [] : this.basis.across(from, to), susceptance, shift };
    });
    this.across = new SparseRows(
      this.branches.map(({ terms }) => ({
        columns: terms.map(([bus]) => bus),
        coefficients: terms.map(([, sign]) => sign),
        min: 0,
        max: 0,
      })),
    );
    const islands = islandsOf(grid);
    this.islandCount = islands.length;
    this.islandOf = new Int32Array(grid.buses.length);
    islands.forEach((buses, island) => buses.forEach((bus) => (this.islandOf[bus] = island)));
    const shifter = this.branches.findIndex(({ susceptance, shift }) => Math.abs(susceptance * shift) > STRONGEST_SHIFT);
    if (shifter >= 0)
      throw new SingularGrid(grid, shifter, 'shifts the phase across next to no reactance; give it its true reactance, or no shift');
    this.factors = this.factoriseChecked();
  }

  positionOf(busId: number): number {
    const position = this.positions.get(busId);
    if (position === undefined) throw new RangeError(`the grid has no bus ${busId}`);
    return position;
  }

  /** MW by branch, for MW by bus position. Each island's mismatch is taken at its first bus. */
  flows(injections: Float64Array): Float64Array {
    const shifts = new Float64Array(this.branches.map(({ shift }) => shift));
    // Where a shift drives no flow at all, the flows are nothing but its rounding.
    const least = Math.max(largestMagnitude(injections), largestMagnitude(shifts));
    return this.solve(injections, shifts, 'flows', least);
  }

  /** By bus position, what the branch's flow gains from 1 MW that goes in there and out at the first bus of its island. */
  shiftFactors(branch: number): Float64Array {
    // B is symmetric, so these are also the angles that a phase shift of 1 on this branch causes.
    const shifts = new Float64Array(this.branches.length);
    shifts[branch] = 1;
    return this.basis.angles(this.solve(new Float64Array(this.islandOf.length), shifts, 'offsets', 1));
  }

  /** Solves, and corrects the `wanted` part by its residual until it is accurate against its own size or `least`. */
  private solve(injections: Float64Array, shifts: Float64Array, wanted: 'flows' | 'offsets', least: number): Float64Array {
    const totals = this.basis.gather(injections);
    const stepFrom = (flows: Float64Array, shifts?: Float64Array): Record<typeof wanted, Float64Array> => {
      const residual = totals.slice();
      for (let branch = 0; branch < flows.length; branch++) this.across.addTo(branch, -flows[branch], residual);
      const offsets = this.factors.solve(residual);
      return { offsets, flows: this.flowsAt(offsets, shifts) };
    };
    const solution = stepFrom(this.flowsAt(new Float64Array(totals.length), shifts), shifts);
    for (let corrections = 0; ; corrections++) {
      const step = stepFrom(solution.flows);
      // Injections that are not finite are the fault of a run that diverged, and pass through.
      if (!(largestMagnitude(step[wanted]) > ACCURATE * Math.max(largestMagnitude(solution[wanted]), least))) return solution[wanted];
      if (corrections === MAX_CORRECTIONS) {
        const fault = 'has a flow that cannot be computed accurately; bring its reactance nearer to those around it';
        throw new SingularGrid(this.grid, indexOfLargest(step.flows), fault);
      }
      for (const part of ['flows', 'offsets'] as const) step[part].forEach((change, k) => (solution[part][k] += change));
    }
  }

  private flowsAt(offsets: Float64Array, shifts?: Float64Array): Float64Array {
    const flows = new Float64Array(this.branches.length);
    this.branches.forEach(({ susceptance }, branch) => {
      if (susceptance !== 0) flows[branch] = susceptance * (this.across.dot(branch, offsets) - (shifts?.[branch] ?? 0));
    });
    return flows;
  }

  /** Where reactances cancel, almost any injections drive a huge flow round their loop, which shows the branch at fault. */
  private factoriseChecked(): SparseLu {
    const random = seededRandom(1);
    const probe = Float64Array.from(this.islandOf, () => random());
    const negativeFlows = (factors: SparseLu): Float64Array =>
      this.flowsAt(factors.solve(this.basis.gather(probe))).map((flow, branch) => (this.branches[branch].susceptance < 0 ? flow : 0));
    const exact = this.factorise(1);
    if (exact && largestMagnitude(negativeFlows(exact)) <= AMPLIFIED * sum(probe)) return exact;
    const near = exact ?? this.factorise(1 + 1e-4);
    const branch = indexOfLargest(near ? negativeFlows(near) : Float64Array.from(this.branches, ({ susceptance }) => susceptance));
    const fault =
      'has a reactance that cancels those of a loop with it, so the flows have no one value; correct the negative reactance there';
    throw new SingularGrid(this.grid, branch, fault);
  }

  /** Undefined if B is singular, with its negative susceptances multiplied by `stretch`. A reference bus has the row of the identity. */
  private factorise(stretch: number): SparseLu | undefined {
    const rows = Array.from(this.islandOf, (_, bus) => new Map([[bus, this.basis.isReference(bus) ? 1 : 0]]));
    const sizes = new Float64Array(rows.length);
    for (const { terms, susceptance } of this.branches) {
      for (const [row, rowSign] of terms) {
        const weight = rowSign * susceptance * (susceptance < 0 ? stretch : 1);
        for (const [column, sign] of terms) rows[row].set(column, (rows[row].get(column) ?? 0) + sign * weight);
        sizes[row] = Math.max(sizes[row], Math.abs(susceptance));
      }
    }
    try {
      return new SparseLu(rows, sizes);
    } catch (error) {
      if (error instanceof SingularMatrix) return undefined;
      throw error;
    }
  }
}

const indexOfLargest = (values: Float64Array): number =>
  values.reduce((best, value, index) => (Math.abs(value) > Math.abs(values[best]) ? index : best), 0);
