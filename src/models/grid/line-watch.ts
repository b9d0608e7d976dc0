/** The lines that the swarm respects so far. It starts with none, since few ever bind, and takes in those that overload. */
import type { Point } from '../../certificate/certifier.js';
import type { CheckedRow } from '../../certificate/rows.js';
import { dot, largest, norm, sum } from '../../math/vector.js';
import type { Whitening } from '../../math/whitening.js';
import { InputError } from '../../output/errors.js';
import { ask, type Inquiry } from '../../protocol/coordinator/poll.js';
import type { AnswerOf } from '../../protocol/topic.js';
import { checkDimension, insist } from '../../protocol/violation.js';
import type { Payload } from '../../protocol/wire/fields.js';
import { OVERFLOW } from '../../protocol/wire/level.js';
import type { Introduction, Model, ModelPoint } from '../model.js';
import type { ByPeriod, ModelResults } from '../results.js';
import { blockWhiteningOf, DESCRIBE, type GridOutline, gridOutline, gridPlan, inPeriodOf, type Overloads, SURVEY } from './payloads.js';
import { differMuch, weightsOf, whiteningOf } from './weights.js';

/** The turns for which an epoch runs before its rows may be whitened anew, and their growth each time, so that this ends. */
const REWEIGHING = { turns: 60, growth: 1.3 };
/** The weight of the latest audit in how often a generator is free. */
const RECENT = 0.25;
/** Lines are added this many at a time, or this share of those that there are. */
const BATCH = { least: 5, share: 0.5 };
/** A line may pass its limit by this many times the error that the other rows are allowed. */
const LINE_LENIENCE = 10;
/** A line within this share of its size of a bound counts as binding. */
const BINDING = 1e-3;
/** An island with no load is held to this share of the whole load. */
const EMPTY_ISLAND = 1e-6;

type Overload = Overloads['lines'][number];

/** As the coordinator's checkpoint holds it. Lists by generator follow the outline. */
export interface WatchRecord {
  outline?: GridOutline;
  /** Those of `weightsOf` for each period in turn. */
  weights?: number[];
  /** `outputs` are those at which the batch was added. */
  batches: { outputs: number[]; lines: (Omit<Overload, 'factors'> & { factors: number[] })[] }[];
}

export class LineWatch implements Model {
  readonly keeper: { id: string; loss: string };
  /** By period and generator, how often it was off its limits lately. */
  private readonly freeShares: number[][];
  private patience = REWEIGHING.turns;
  /** Those of this epoch's plans. Only a new epoch brings other rows or weights. */
  private whitenings: Whitening[] = [];

  constructor(
    id: string,
    private readonly periods: number,
    private readonly record: WatchRecord,
  ) {
    // Without it there would be no load, and the generators would agree on producing nothing.
    this.keeper = { id, loss: 'The network agent has left, and the grid with it.' };
    this.freeShares = Array.from({ length: periods }, () => []);
  }

  save(): { watch: WatchRecord } {
    return { watch: this.record };
  }

  refusalOf(id: string, { grid, idle }: Introduction): string | undefined {
    if (grid !== (id === this.keeper.id))
      return grid ? 'it holds a grid, and is not the network agent of this swarm' : 'it is the network agent, and its slice has no grid';
    if (!idle && !grid) return "it has a demand, and on a grid the load is the network agent's; leave the demand out";
    return this.strangerAmong([id]) === undefined ? undefined : 'the grid has no bus for it';
  }

  /** Another grid makes all that was watched void. */
  learn(id: string, payload: Payload): void {
    if (id !== this.keeper.id) return;
    const outline = gridOutline.unpack(payload);
    insist(
      outline.generators.every(({ island }) => island < outline.islands.length),
      'a generator is on an unknown island',
    );
    const shape = (some?: GridOutline): string => JSON.stringify([some?.islands, some?.generators.map(({ id, island }) => [id, island])]);
    if (shape(outline) !== shape(this.record.outline)) Object.assign(this.record, { batches: [], weights: undefined });
    this.record.outline = outline;
  }

  observe(isFree: (id: string, period: number) => boolean): void {
    this.freeShares.forEach((shares, t) =>
      this.generators.forEach(({ id }, g) => (shares[g] = (shares[g] ?? 0) * (1 - RECENT) + (isFree(id, t) ? RECENT : 0))),
    );
  }

  /** A new period of a profile starts with all the patience that the first had. */
  beginPeriod(): void {
    this.patience = REWEIGHING.turns;
  }

  /**
   * In each row a generator's demand is what it used when the row was added, and the network agent's is less by the same,
   * so that a new row starts out in balance but for its overload.
   */
  plans(present: readonly string[]): Map<string, Payload> {
    const { generators, factors, islands, periods } = this;
    const stranger = this.strangerAmong(present);
    if (stranger !== undefined)
      throw new InputError(`The grid has no bus for agent ${JSON.stringify(stranger)}. List it under the grid's generators.`);
    this.whitenings = this.whiteningsOf(this.record.weights);
    const common = { islands: islands.length, factors: this.whitenings.map(({ factor }) => factor) };
    const starts = generators.flatMap(({ start }) => new Array<number>(periods).fill(start));
    const bases = [...islands.map(() => starts), ...this.record.batches.flatMap(({ outputs, lines }) => lines.map(() => outputs))];
    const positions = new Map(generators.map(({ id }, g) => [id, g]));
    const offsets = new Float64Array(factors.length * periods);
    const plans = new Map<string, Payload>();
    for (const id of present.filter((id) => id !== this.keeper.id)) {
      const g = positions.get(id);
      // Until the network agent has been heard, a generator has only the balance.
      const column = Float64Array.from(factors, (row) => (g === undefined ? 1 : row[g]));
      const baseOf = (r: number, t: number): number => (g === undefined ? 0 : column[r] * bases[r][g * periods + t]);
      const demand = offsets.map((_, at) => baseOf(Math.floor(at / periods), at % periods));
      demand.forEach((amount, at) => (offsets[at] -= amount));
      plans.set(id, gridPlan.pack({ demand, column, ...common }));
    }
    return plans.set(this.keeper.id, gridPlan.pack({ ...common, demand: offsets, lines: this.watched }));
  }

  *extend(point: Point, ids: readonly string[], allowed: number): Inquiry<ModelPoint> {
    const { islands, periods } = this;
    const allocations = point.results.map(({ allocation }) => allocation);
    const outputs = this.outputsOf(ids, allocations);
    const found = yield* this.survey(outputs, allowed);
    const own = this.rowsOf(outputs, found);
    const constraints = point.rows.slice(periods);
    const balances = islands.length * periods;
    const whitening = blockWhiteningOf(this.whitenings, islands.length, periods, constraints.length);
    const load = largest(own.slice(0, balances).map(({ size }) => size));
    return {
      ...point,
      rows: [...own.slice(0, balances), ...constraints, ...own.slice(balances)],
      incomplete: found.lines.length > 0,
      inverseGram: (amounts) => whitening.apply('rowPrices', whitening.apply('whiten', amounts.slice())),
      confirm: (others, margin, isRay) => this.confirm(this.outputsOf(ids, others), margin, isRay ? load : undefined),
      changeRows: (review, turns) => this.add(outputs, found) || (review && this.reweigh(found, turns)),
      describe: (prices) => this.describe(outputs, prices.toSpliced(balances, constraints.length)),
    };
  }

  private get generators(): GridOutline['generators'] {
    return this.record.outline?.generators ?? [];
  }

  private get islands(): number[] {
    return this.record.outline?.islands ?? [0];
  }

  private get lines(): WatchRecord['batches'][number]['lines'] {
    return this.record.batches.flatMap(({ lines }) => lines);
  }

  private get watched(): number[] {
    return this.lines.map(({ line }) => line);
  }

  /** The rows of A in any one period, by generator. */
  private get factors(): number[][] {
    const balances = this.islands.map((_, row) => this.generators.map(({ island }) => (island === row ? 1 : 0)));
    return [...balances, ...this.lines.map(({ factors }) => factors)];
  }

  /** One for each period, or with no weights one for all. */
  private whiteningsOf(weights: readonly number[] | undefined): Whitening[] {
    const { factors, islands, periods } = this;
    if (!weights) return [whiteningOf(factors, islands.length)];
    const length = weights.length / periods;
    return Array.from({ length: periods }, (_, t) => whiteningOf(factors, islands.length, weights.slice(t * length, (t + 1) * length)));
  }

  /** The first of these agents that the grid has no bus for. */
  private strangerAmong(ids: readonly string[]): string | undefined {
    const known = new Set([this.keeper.id, ...this.generators.map(({ id }) => id)]);
    return this.record.outline && ids.find((id) => !known.has(id));
  }

  /** A generator that has left produces nothing. */
  private outputsOf(ids: readonly string[], allocations: readonly Float64Array[]): Float64Array {
    const byId = new Map(ids.map((id, position) => [id, allocations[position]]));
    const outputs = new Float64Array(this.generators.length * this.periods);
    this.generators.forEach(({ id }, g) => outputs.set(byId.get(id) ?? [], g * this.periods));
    return outputs;
  }

  private *survey(outputs: Float64Array, margin: number): Inquiry<Overloads> {
    const { watched, islands, generators, periods } = this;
    const most = Math.max(BATCH.least, Math.ceil(BATCH.share * watched.length));
    const check = ({ loads, flows, lines }: Overloads): void => {
      checkDimension(islands.length * periods, loads);
      checkDimension(watched.length * periods, flows);
      checkDimension(generators.length, ...lines.map(({ factors }) => factors));
    };
    return (yield* ask(SURVEY, { outputs, watched, most, margin }, check, this.keeper.id))[0];
  }

  /** A ray is followed until the `load` is lost in its rounding, so that only the flows of the ray itself are left. */
  private *confirm(outputs: Float64Array, margin: number, load?: number): Inquiry<boolean> {
    const scale = load === undefined ? 1 : load / Number.EPSILON / norm(outputs);
    const scaled = outputs.map((output) => scale * output);
    return (yield* this.survey(scaled, load === undefined ? margin : margin / Number.EPSILON)).lines.length === 0;
  }

  private add(outputs: Float64Array, { lines }: Overloads): boolean {
    if (lines.length > 0)
      this.record.batches.push({ outputs: [...outputs], lines: lines.map((line) => ({ ...line, factors: [...line.factors] })) });
    return lines.length > 0;
  }

  /** Whitens the rows anew if the epoch is old enough, and those who can move have changed much. Returns whether it did. */
  private reweigh({ flows }: Overloads, turns: number): boolean {
    const { lines, periods } = this;
    if (turns < this.patience) return false;
    const roomsIn = (t: number): number[] =>
      lines.map(({ min, max, size }, l) => Math.min(flows[l * periods + t] - min, max - flows[l * periods + t]) / size);
    const weights = this.freeShares.flatMap((shares, t) => weightsOf(shares, roomsIn(t)));
    const before = this.whitenings;
    if (!this.whiteningsOf(weights).some((whitening, t) => differMuch(before[t] ?? before[0], whitening))) return false;
    this.record.weights = weights;
    this.patience *= REWEIGHING.growth;
    return true;
  }

  private rowsOf(outputs: Float64Array, { loads, flows }: Overloads): CheckedRow[] {
    const { islands, lines, periods } = this;
    const byPeriod = Array.from({ length: periods }, (_, t) => inPeriodOf(outputs, t, periods));
    const wholes = byPeriod.map((own, t) => Math.max(sum(inPeriodOf(loads, t, periods).map(Math.abs)), sum(own.map(Math.abs))) || 1);
    const bound = (value: number): number => (Math.abs(value) < OVERFLOW ? value : value * Infinity);
    return this.factors.flatMap((factors, j) =>
      byPeriod.map((own, t): CheckedRow => {
        const [used, when, block, coordinate] = [dot(factors, own), periods > 1 ? ` in period ${t + 1}` : '', t, t];
        if (j < islands.length) {
          const name = `the balance${islands.length > 1 ? ` of the island of bus ${islands[j]}` : ''}${when}`;
          const load = loads[j * periods + t];
          const size = Math.max(Math.abs(load), EMPTY_ISLAND * wholes[t]);
          return { name, block, coordinate, balances: true, value: used, min: load, max: load, size, volume: size };
        }
        const { line, from, to, min, max, size } = lines[j - islands.length];
        const [name, value] = [`line ${line + 1} (bus ${from} to ${to})${when}`, flows[(j - islands.length) * periods + t]];
        const offset = value - used;
        return { name, block, coordinate, value, offset, min: bound(min), max: bound(max), size: LINE_LENIENCE * size, volume: size };
      }),
    );
  }

  private *describe(outputs: Float64Array, prices: readonly number[]): Inquiry<ModelResults> {
    const { watched, islands, periods } = this;
    const check = ({ buses, lines }: AnswerOf<typeof DESCRIBE>): void =>
      checkDimension(periods, ...buses.map(({ price }) => price), ...lines.map(({ flow }) => flow));
    const [{ buses, lines }] = yield* ask(DESCRIBE, { outputs, watched, prices: Float64Array.from(prices) }, check, this.keeper.id);
    const linePrices = new Map(
      this.lines.map(({ line, min, max, size }, l) => {
        const binds = (flow: number): boolean => Math.min(Math.abs(flow - min), Math.abs(flow - max)) <= BINDING * size;
        return [line, lines[line]?.flow.map((flow, t) => (binds(flow) ? Math.abs(prices[(islands.length + l) * periods + t]) : 0))];
      }),
    );
    const shown = (values: Float64Array = new Float64Array(periods)): ByPeriod => (periods === 1 ? values[0] : [...values]);
    return {
      network: {
        buses: buses.map(({ id, price }) => ({ id, price: shown(price) })),
        lines: lines.map(({ from, to, flow, limit }, line) => ({
          from,
          to,
          flow: shown(flow),
          limit: limit ?? null,
          price: shown(linePrices.get(line)),
        })),
      },
    };
  }
}
