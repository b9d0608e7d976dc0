/** The coordinator's part in a verdict. It joins the areas' equivalents into one network of cuts; auditor.ts has the rest. */
import type { Proof } from '../../certificate/certifier.js';
import type { Network } from '../../math/network.js';
import { carve, largest, norm, sum } from '../../math/vector.js';
import { listed } from '../../output/format.js';
import type { SharedSpec } from '../../problem/spec.js';
import { ask, type Inquiry } from '../../protocol/coordinator/poll.js';
import type { Member } from '../../protocol/coordinator/roster.js';
import { sumTerms, TERM_BYTES, unitFor } from '../../protocol/masked-sum.js';
import type { AnswerOf } from '../../protocol/topic.js';
import { checkDimension, insist } from '../../protocol/violation.js';
import { coarse, finite } from '../../protocol/wire/level.js';
import { layoutOf, requirementsOf, type RowLayout } from '../layout.js';
import type { Assessment, Judge } from '../model.js';
import type { ModelResults } from '../results.js';
import { joinDetails } from './detail.js';
import { type AreaOutline, DETAIL, type Detail, EDGE, SETTLE, type Settled, type Settling, type Subject } from './payloads.js';
import type { Units } from './plans.js';
import { networkOf } from './topology.js';

/** A cost below this share of the load at a typical price is held to that absolute accuracy, and so is a constraint's bound. */
const NEGLIGIBLE = 1e-3;
/** Breaches that add up to this share of the allowed error in the load count as rounding, whatever they would cost. */
const ROUNDING = 2e-5;
/** Users are promised twice the allowed error, so the proved side of the cost's may use most of that. */
const LENIENCE = 1.8;
/** A proof of infeasibility must hold by this share of its terms, which is well above their rounding. */
const MARGIN = 1e-9;
/** A line, an area or a constraint is named if it carries this share of what the heaviest of its kind does. */
const NAMED = 0.03;
/** The masked sum of the loads has room for them to grow by this factor while the swarm tracks. */
const LOAD_ROOM = 2 ** 50;
const RUNAWAY =
  'An output has grown past a million times the load, so the problem seems unbounded. Give every generator and link its limits.';

type Edge = AnswerOf<typeof EDGE>;

/** The areas' answers, by index. `constraints` are the sums or the common prices, and `imbalances` go by island and period. */
interface Settlement {
  answers: Settled[];
  constraints: Float64Array;
  imbalances: number[];
}

export class AreasJudge implements Judge {
  /** By area and cut, its node. */
  private readonly nodesOf: number[][];
  private readonly nodes: number;
  private readonly rows: RowLayout[];
  private equivalent: Network | undefined;

  /** Both lists are by index. */
  constructor(
    private readonly ids: readonly string[],
    private readonly outlines: readonly AreaOutline[],
    private readonly shared: SharedSpec,
    private readonly units: Units,
    readonly neededLinks: readonly number[],
  ) {
    const nodes = new Map<number, number>();
    this.nodesOf = outlines.map(({ cuts }) => cuts.map(({ number }) => nodes.get(number) ?? nodes.set(number, nodes.size).size - 1));
    this.nodes = nodes.size;
    this.rows = layoutOf(requirementsOf(shared), shared.dimension).slice(shared.dimension);
  }

  *assess(allowed: number): Inquiry<Assessment> {
    const { units, rows, ids } = this;
    const flows = yield* this.settle('flows');
    const prices = yield* this.settle('prices');
    const breaches = flows.answers.map((answer) => answer.breaches!);
    const [cost, bound] = [flows, prices].map(({ answers }) => sum(answers.map(({ value }) => value)));
    // Neither size may be too large, since that would loosen the verdict.
    const volume = Math.min(units.volume, Math.max(sum(flows.answers.map(({ size }) => size)), NEGLIGIBLE * units.power));
    const cheapest = Math.min(units.price, ...this.outlines.map(({ price }) => coarse.fromLevel(price) || Infinity));
    const dearest = largest(breaches.map((own) => coarse.fromLevel(own.dearest)));
    const imbalances = [...flows.imbalances, ...breaches.map(({ imbalance }) => imbalance)].map(Math.abs);
    const excesses = rows.map(({ min, max }, k) => Math.max(min - flows.constraints[k], flows.constraints[k] - max, 0));
    const costOfExcess = (excess: number, k: number): number => excess * Math.max(Math.abs(prices.constraints[k]), dearest / units.uses[k]);
    // The outputs break the rows a little, and so may cost less than the optimum. This is what mending that should take at most.
    const below = sum(breaches.map(({ worth }) => worth)) + dearest * sum(flows.imbalances.map(Math.abs)) + sum(excesses.map(costOfExcess));
    const costEstimate = finite(Math.max(Math.abs(cost - bound), below));
    const costError = Math.max((cost - bound) / LENIENCE, bound - cost, below - ROUNDING * allowed * dearest * volume);
    const errors: [error: number, of: string][] = [
      [costError / Math.max(Math.abs(cost), NEGLIGIBLE * cheapest * volume), 'the cost'],
      [largest(imbalances) / volume, 'the balance'],
      ...excesses.map((excess, k): [number, string] => [
        excess / Math.max(Math.abs(flows.constraints[k]), NEGLIGIBLE * units.uses[k] * volume),
        `the constraint ${JSON.stringify(rows[k].constraint)}`,
      ]),
      ...flows.answers.flatMap(({ names }, area) =>
        names.map(({ name, weight, line }): [number, string] => [weight, line ? name : `the ${name} of ${ids[area]}`]),
      ),
    ];
    const [error, worst] = errors.reduce((most, next) => (next[0] <= most[0] || Number.isNaN(most[0]) ? most : next));
    const constraints = rows.map(({ constraint, min, max }, k) => ({
      name: constraint!,
      value: flows.constraints[k],
      price: min === max ? prices.constraints[k] : Math.abs(prices.constraints[k]),
      ...(min > -Infinity && { min }),
      ...(max < Infinity && { max }),
    }));
    const runaway = breaches.some((own) => own.runaway) ? { status: 'diverged' as const, reason: RUNAWAY } : undefined;
    const findings = { costEstimate, imbalance: finite(norm(imbalances)), ...(rows.length > 0 && { constraints }) };
    return { error, worst, runaway, findings };
  }

  *proveInfeasible(): Inquiry<Proof | undefined> {
    const total = ({ answers }: Settlement, key: 'value' | 'size'): number => sum(answers.map((own) => own[key]));
    const proves = (settlement: Settlement): boolean => total(settlement, 'value') > MARGIN * total(settlement, 'size');
    const climb = yield* this.settle('climb');
    if (!proves(climb)) return undefined;
    // Lines are blamed only if they must be.
    const shortage = yield* this.settle('shortage');
    const proof = proves(shortage) ? shortage : climb;
    const { answers, constraints } = proof;
    const named = (all: { name: string; weight: number }[], least = 0): string[] => {
      const weighty = all.filter(({ weight }) => weight > Math.max(least, NAMED * largest(all.map((other) => other.weight))));
      return [...new Set(weighty.sort((a, b) => b.weight - a.weight).map(({ name }) => name))];
    };
    const caps = this.rows.map(({ constraint }, k) => ({
      name: `the constraint ${JSON.stringify(constraint)}`,
      weight: Math.abs(constraints[k]) * this.units.uses[k] * this.units.volume,
    }));
    const limits = named([...answers.flatMap(({ names }) => names), ...caps], NAMED * total(proof, 'value'));
    const areas = named(answers.map((own, area) => ({ name: JSON.stringify(this.ids[area]), weight: own.size })));
    const within = limits.length > 0 ? listed(limits) : 'the generators, stores and links';
    const where = `${areas.length > 1 ? 'areas' : 'area'} ${listed(areas)}`;
    return { status: 'infeasible', reason: `The load of ${where} cannot be met within the limits of ${within}.` };
  }

  *describe(): ReturnType<Judge['describe']> {
    const { dimension } = this.shared;
    const details: [string, Detail][] = [];
    const loadUnit = unitFor(LOAD_ROOM * this.units.volume);
    for (let page = 0; page === 0 || details.some(([, { pages }]) => page < pages); page++)
      yield* ask(DETAIL, { page, loadUnit: page === 0 ? loadUnit : undefined }, (detail, { id }) => {
        insist(detail.load?.length === (page === 0 ? TERM_BYTES * dimension : undefined), 'an area has not given its load');
        details.push([id, detail]);
      });
    const demand = sumTerms(
      details.flatMap(([, { load }]) => (load ? [load] : [])),
      loadUnit,
    );
    // `Result` gives every grid the shape of one by generators, which differs in the buses' ids alone.
    return { ...(joinDetails(details, dimension) as ModelResults & { price: number[] }), demand };
  }

  private get network(): Network {
    const edgesOf = ({ cuts }: AreaOutline, area: number): Parameters<typeof networkOf>[1] =>
      cuts.flatMap(({ susceptances }, cut) =>
        [...susceptances].flatMap((b, other) =>
          b === 0 ? [] : { from: this.nodesOf[area][cut], to: this.nodesOf[area][other], reactance: 1 / b },
        ),
      );
    return (this.equivalent ??= networkOf(this.nodes, this.outlines.flatMap(edgesOf)));
  }

  /** A transfer between areas has its sender's flow and its receiver's price, which takes one more question. */
  private *settle(subject: Subject): Inquiry<Settlement> {
    const { outlines, nodesOf, rows } = this;
    const { dimension: periods } = this.shared;
    const isFlows = subject === 'flows';
    const crosses = outlines.some(({ transfers }) => transfers.length > 0);
    const checkEdge = (edge: Edge, { index }: Member): void => {
      checkDimension(nodesOf[index].length * periods, edge.surplus, isFlows ? undefined : edge.potentials);
      checkDimension(outlines[index].transfers.length * periods, isFlows ? edge.transfers : undefined);
      checkDimension(rows.length, edge.constraints);
    };
    const checkSettled = ({ breaches, transfers }: Settled, { index }: Member): void => {
      insist(!isFlows || breaches !== undefined, 'an area has not said what it breaks');
      checkDimension(outlines[index].transfers.length * periods, isFlows ? undefined : transfers);
    };
    let transfers = isFlows && crosses ? this.agree(yield* ask(EDGE, { subject }, checkEdge), true) : undefined;
    const edges = yield* ask(EDGE, ({ index }) => ({ subject, transfers: transfers?.[index] }), checkEdge);
    const { potentials, imbalances } = this.fit(edges);
    const constraints = Float64Array.from(rows, ({ min, max }, k) => {
      const total = sum(edges.map((edge) => edge.constraints[k]));
      // A price can only push a sum away from a bound that it has.
      return isFlows ? total : Number.isFinite(total > 0 ? min : max) ? total / edges.length : 0;
    });
    const question = ({ index }: Member): Settling => ({
      subject,
      potentials: potentials[index],
      transfers: transfers?.[index],
      constraints,
    });
    if (!isFlows && crosses) transfers = this.agree(yield* ask(SETTLE, question, checkSettled), false);
    return { answers: yield* ask(SETTLE, question, checkSettled), constraints, imbalances };
  }

  /** By area, the values that the senders gave, or the receivers. */
  private agree(answers: readonly { transfers: Float64Array }[], senders: boolean): Float64Array[] {
    return this.outlines.map(({ transfers }, area) =>
      Float64Array.from(answers[area].transfers, (own, at) => {
        const { number, sends, area: id } = transfers[at % transfers.length];
        const other = this.ids.indexOf(id);
        const theirs = this.outlines[other].transfers;
        const t = Math.floor(at / transfers.length);
        return sends === senders ? own : answers[other].transfers[t * theirs.length + theirs.findIndex((tie) => tie.number === number)];
      }),
    );
  }

  /** The potentials at which nothing is left over at any cut but an equal share of its island's imbalance, on the level of the areas' own. */
  private fit(edges: readonly Edge[]): { potentials: Float64Array[]; imbalances: number[] } {
    const { network, nodesOf, nodes } = this;
    const { pieceOf, references } = network;
    const byIsland = (values: Float64Array): Float64Array =>
      values.reduce((sums, value, node) => ((sums[pieceOf[node]] += value), sums), new Float64Array(nodes));
    const counts = byIsland(new Float64Array(nodes).fill(1));
    const fitted = { potentials: edges.map(({ surplus }) => new Float64Array(surplus.length)), imbalances: [] as number[] };
    for (let t = 0; t < this.shared.dimension; t++) {
      const [surplus, own, potentials] = carve([nodes, nodes, nodes]);
      const eachEnd = (visit: (area: number, node: number, at: number) => unknown): void =>
        nodesOf.forEach((ends, area) => ends.forEach((node, cut) => visit(area, node, t * ends.length + cut)));
      eachEnd((area, node, at) => [(surplus[node] += edges[area].surplus[at]), (own[node] += (edges[area].potentials[at] ?? 0) / 2)]);
      const left = byIsland(surplus);
      network.solve(
        potentials,
        surplus.map((amount, node) => amount - left[pieceOf[node]] / counts[pieceOf[node]]),
      );
      const offsets = byIsland(own.map((level, node) => level - potentials[node]));
      eachEnd(
        (area, node, at) => (fitted.potentials[area][at] = finite(potentials[node] + offsets[pieceOf[node]] / counts[pieceOf[node]])),
      );
      fitted.imbalances.push(...references.map((island) => left[island]));
    }
    return fitted;
  }
}
