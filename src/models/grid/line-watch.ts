/** The lines that the swarm respects so far. It starts with none, since few ever bind, and takes in those that overload. */
import type { Whitening } from '../../math/whitening.js';
import { differMuch, weightsOf, whiteningOf } from './weights.js';
import { sum } from '../../math/vector.js';
import { OVERFLOW } from '../../problem/level.js';
import type { GridOutline, GridPlan, Message } from '../../protocol/messages.js';
import type { NetworkResult } from '../../solver/result.js';
import { checkDimension, insist } from '../../protocol/violation.js';
import type { Row } from '../../certificate/rows.js';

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

type Overload = Message<'overloads'>['lines'][number];

/** As the coordinator's checkpoint holds it. Lists by generator follow the outline. */
export interface WatchRecord {
  outline?: GridOutline;
  /** See `weightsOf`. */
  weights?: number[];
  /** `outputs` are those at which the batch was added. */
  batches: { outputs: number[]; lines: (Omit<Overload, 'factors'> & { factors: number[] })[] }[];
}

export class LineWatch {
  private readonly freeShares: number[] = [];
  private patience = REWEIGHING.turns;

  constructor(
    readonly agent: string,
    readonly record: WatchRecord,
  ) {}

  private get generators(): GridOutline['generators'] {
    return this.record.outline?.generators ?? [];
  }

  private get islands(): number[] {
    return this.record.outline?.islands ?? [0];
  }

  private get lines(): WatchRecord['batches'][number]['lines'] {
    return this.record.batches.flatMap(({ lines }) => lines);
  }

  /** The rows of A, by generator. */
  private get factors(): number[][] {
    const balances = this.islands.map((_, row) => this.generators.map(({ island }) => (island === row ? 1 : 0)));
    return [...balances, ...this.lines.map(({ factors }) => factors)];
  }

  private get whitening(): Whitening {
    return whiteningOf(this.factors, this.islands.length, this.record.weights);
  }

  inverseGram(): (amounts: Float64Array) => Float64Array {
    const { whitening } = this;
    return (amounts) => whitening.rowPrices(whitening.whiten(amounts));
  }

  /** Notes, at an audit, which agents are off their limits. */
  observe(free: ReadonlyMap<string, boolean>): void {
    this.generators.forEach(({ id }, g) => (this.freeShares[g] = (this.freeShares[g] ?? 0) * (1 - RECENT) + (free.get(id) ? RECENT : 0)));
  }

  /** Whitens the rows anew if the epoch is old enough, and those who can move have changed much. Returns whether it did. */
  reweigh({ flows }: Message<'overloads'>, turns: number): boolean {
    if (turns < this.patience) return false;
    const weights = weightsOf(
      this.freeShares,
      this.lines.map(({ min, max, size }, l) => Math.min(flows[l] - min, max - flows[l]) / size),
    );
    if (!differMuch(this.whitening, whiteningOf(this.factors, this.islands.length, weights))) return false;
    this.record.weights = weights;
    this.patience *= REWEIGHING.growth;
    return true;
  }

  /** A new period of a profile starts with all the patience that the first had. */
  beginPeriod(): void {
    this.patience = REWEIGHING.turns;
  }

  /** Another grid makes all that was watched void. */
  learn(outline: GridOutline): void {
    insist(
      outline.generators.every(({ island }) => island < outline.islands.length),
      'a generator is on an unknown island',
    );
    const shape = (some?: GridOutline): string => JSON.stringify([some?.islands, some?.generators.map(({ id, island }) => [id, island])]);
    if (shape(outline) !== shape(this.record.outline)) Object.assign(this.record, { batches: [], weights: undefined });
    this.record.outline = outline;
  }

  /** The first of these agents that the grid has no bus for. */
  stranger(ids: readonly string[]): string | undefined {
    const known = new Set([this.agent, ...this.generators.map(({ id }) => id)]);
    return this.record.outline && ids.find((id) => !known.has(id));
  }

  /**
   * By agent, its part of the problem. In each row a generator's demand is what it used when the row was added, and the
   * network's is less by the same, so that a new row starts out in balance but for its overload.
   */
  plans(present: readonly string[]): Map<string, GridPlan> {
    const { generators, factors, islands } = this;
    const { factor } = this.whitening;
    const starts = generators.map(({ start }) => start);
    const bases = [...islands.map(() => starts), ...this.record.batches.flatMap(({ outputs, lines }) => lines.map(() => outputs))];
    const positions = new Map(generators.map(({ id }, g) => [id, g]));
    const offsets = new Float64Array(factors.length);
    const plans = new Map<string, GridPlan>();
    for (const id of present) {
      if (id === this.agent) continue;
      const g = positions.get(id);
      // Until the network agent has been heard, a generator has only the balance.
      const column = Float64Array.from(factors, (row) => (g === undefined ? 1 : row[g]));
      const demand = column.map((entry, r) => (g === undefined ? 0 : entry * bases[r][g]));
      demand.forEach((amount, r) => (offsets[r] -= amount));
      plans.set(id, { column, demand, factor });
    }
    return plans.set(this.agent, { demand: offsets, lines: this.watched, factor });
  }

  /** `outputs` by id; a generator that has left produces nothing. `allowed` is the relative error of a converged run. */
  survey(outputs: ReadonlyMap<string, number>, allowed: number): Message<'survey'> {
    const { watched } = this;
    const most = Math.max(BATCH.least, Math.ceil(BATCH.share * watched.length));
    return {
      kind: 'survey',
      outputs: Float64Array.from(this.generators, ({ id }) => outputs.get(id) ?? 0),
      watched,
      most,
      margin: allowed,
    };
  }

  check({ loads, flows, lines }: Message<'overloads'>): void {
    checkDimension(this.islands.length, loads);
    checkDimension(this.lines.length, flows);
    checkDimension(this.generators.length, ...lines.map(({ factors }) => factors));
  }

  add({ outputs }: Message<'survey'>, { lines }: Message<'overloads'>): void {
    this.record.batches.push({ outputs: [...outputs], lines: lines.map((line) => ({ ...line, factors: [...line.factors] })) });
  }

  rowsOf({ outputs }: Message<'survey'>, { loads, flows }: Message<'overloads'>): Row[] {
    const { islands } = this;
    const used = this.factors.map((row) => sum(row.map((entry, g) => entry * outputs[g])));
    const whole = Math.max(sum(loads.map(Math.abs)), sum(outputs.map(Math.abs))) || 1;
    const bound = (value: number): number => (Math.abs(value) < OVERFLOW ? value : value * Infinity);
    const balances = islands.map((bus, r): Row => {
      const name = islands.length > 1 ? `the balance of the island of bus ${bus}` : 'the balance';
      const size = Math.max(Math.abs(loads[r]), EMPTY_ISLAND * whole);
      return { name, balances: true, value: used[r], min: loads[r], max: loads[r], size, volume: size };
    });
    const lines = this.lines.map(({ line, from, to, min, max, size }, l): Row => {
      const [value, name] = [flows[l], `line ${line + 1} (bus ${from} to ${to})`];
      return {
        name,
        value,
        offset: value - used[islands.length + l],
        min: bound(min),
        max: bound(max),
        size: LINE_LENIENCE * size,
        volume: size,
      };
    });
    return [...balances, ...lines];
  }

  describe({ outputs, watched }: Message<'survey'>, prices: readonly number[]): Message<'describe'> {
    return { kind: 'describe', outputs, watched, prices: Float64Array.from(prices) };
  }

  resultOf({ buses, lines }: Message<'description'>, prices: readonly number[]): NetworkResult {
    const linePrices = new Map(
      this.lines.map(({ line, min, max, size }, l) => {
        const flow = lines[line]?.flow;
        const binds = Math.min(Math.abs(flow - min), Math.abs(flow - max)) <= BINDING * size;
        return [line, binds ? Math.abs(prices[this.islands.length + l]) : 0];
      }),
    );
    return {
      buses,
      lines: lines.map(({ from, to, flow, limit }, line) => ({ from, to, flow, limit: limit ?? null, price: linePrices.get(line) ?? 0 })),
    };
  }

  private get watched(): number[] {
    return this.lines.map(({ line }) => line);
  }
}
