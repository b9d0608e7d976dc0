/**
 * Time for a tuned method, counted in turns of the links. The next audit falls when the links that have been up a given
 * number of times connect the swarm, and until then no link may take many more turns than that. An attack on all links
 * therefore only pauses the run, and one on some links cannot let the rest run far ahead.
 */
import { DisjointSets } from '../../math/graph.js';
import { clamp } from '../../math/vector.js';
import type { Group } from '../../protocol/coordinator/group.js';
import type { AuditTiming, Reading } from '../audit-timing.js';
import type { Order } from '../payloads.js';
import { meanStep, type MethodPlan } from '../plan.js';
import { adjustUnits } from './price-units.js';
import { rebalanceBlocks, RestartRule } from './restart-rule.js';
import { PROXIMAL } from './settings.js';

type Tuning = NonNullable<Order['tuning']>;

/** An agent on its own is at its optimum after one step. */
const ALONE_TURNS = 2;

/** Counts how often each link is up, round by round, until those that have been up `turns` times connect all that can be. */
class Window {
  /** The last round counted. */
  round: number;
  mostUps = 0;
  private readonly ups: Int32Array;
  private readonly joined: DisjointSets;

  constructor(
    private readonly group: Group,
    private readonly firstRound: number,
    readonly turns: number,
    private readonly kind: 'usual' | 'ignoring loss' | 'all links' = 'usual',
  ) {
    this.round = firstRound - 1;
    this.ups = new Int32Array(group.links.length);
    this.joined = new DisjointSets(group.linksOf.length);
  }

  get complete(): boolean {
    if (this.round < this.firstRound + this.turns - 1) return false;
    const { pieces, usable } = this.group.prospectsAt(this.round);
    return this.kind === 'all links' ? usable.every((link) => this.ups[link] >= this.turns) : this.joined.count <= pieces;
  }

  /** Whether the links that will be up again were all up equally often. */
  get uniform(): boolean {
    return this.group.prospectsAt(this.round).usable.every((link) => this.ups[link] === this.mostUps);
  }

  countRound(): void {
    const { links, schedule } = this.group;
    const round = ++this.round;
    const graph = this.group.graphAt(round);
    for (let link = 0; link < links.length; link++) {
      if (schedule.weight(link, round, graph, this.kind === 'ignoring loss') === 0) continue;
      this.mostUps = Math.max(this.mostUps, ++this.ups[link]);
      if (this.ups[link] === this.turns) this.joined.union(links[link].a, links[link].b);
    }
  }
}

export class TurnTiming implements AuditTiming {
  turns = 0;
  readonly firstTuning: Tuning;
  private restarts: RestartRule;
  private window!: Window;
  private startedAt = 0;
  private advisedAt = 0;
  /** The last resort: every link takes one turn, and only then do the agents step. That is the method with no fault, however slow. */
  private synchronous = false;

  constructor(
    private readonly group: Group,
    private readonly plan: MethodPlan,
    firstRound = group.firstRound,
    /** The agents keep `Anchors`. No other link can then stand in for one that is down, so all wait for it. */
    private readonly anchored = false,
  ) {
    const { stepShifts } = plan;
    this.restarts = new RestartRule(plan);
    this.firstTuning = { ...this.open(firstRound), stepShifts: stepShifts.some(Boolean) ? stepShifts.slice() : undefined };
  }

  get step(): number {
    return meanStep(this.plan);
  }

  due(limit: number): number {
    const { window } = this;
    while (!window.complete && window.round < limit) window.countRound();
    return window.complete ? window.round : Infinity;
  }

  next({ round, audits, anew, lean }: Reading): Tuning {
    const { turns, restarts, group } = this;
    if (anew) return this.startOver(round + 1);
    if (turns < this.advisedAt + PROXIMAL.window.least) return this.open(round + 1);
    if (this.anchored) return { ...this.moveAnchors(round, audits), ...this.open(round + 1) };
    this.advisedAt = turns;
    const split = group.islands(round).length > 1;
    const advice = restarts.advise(turns, audits, split, lean);
    const unitShifts = advice.restart && !split ? adjustUnits(this.plan, audits) : undefined;
    const fallsBack = restarts.unstable && !this.synchronous && !this.window.uniform;
    if (unitShifts || fallsBack) restarts.beginAnew(turns);
    this.synchronous ||= fallsBack;
    return { release: true, unitShifts, ...this.open(round + 1), ...advice };
  }

  private moveAnchors(round: number, audits: Reading['audits']): Partial<Tuning> {
    const { maxPathShare, caution } = PROXIMAL.anchored;
    const { plan, group, turns } = this;
    if (turns - this.advisedAt <= maxPathShare * (turns - this.startedAt)) return {};
    const split = group.prospectsAt(round).usable.length < group.links.length;
    const stepShifts = plan.stepGiven || split ? undefined : rebalanceBlocks(plan, audits);
    const first = this.advisedAt === this.startedAt;
    this.advisedAt = turns;
    return { restart: 'here', strong: group.isSteady, stepShifts, caution: first ? caution : undefined };
  }

  private startOver(round: number): Tuning {
    const { stepShifts, firstStepShifts, priceOctaves, firstPriceOctaves } = this.plan;
    const unitShifts = priceOctaves.map((octaves, d) => octaves - firstPriceOctaves[d]);
    this.synchronous ||= !this.anchored && !this.window.uniform;
    stepShifts.set(firstStepShifts);
    priceOctaves.set(firstPriceOctaves);
    // The errors of the broadcasts may be what kept the first attempt from converging.
    const caution = PROXIMAL.caution.most;
    this.restarts = new RestartRule(this.plan, caution);
    this.restarts.beginAnew((this.advisedAt = this.startedAt = this.turns));
    return {
      ...this.open(round),
      restart: 'start',
      caution,
      stepShifts: firstStepShifts,
      unitShifts: unitShifts.some(Boolean) ? unitShifts : undefined,
    };
  }

  private open(round: number): Pick<Tuning, 'turns' | 'synchronous'> {
    if (this.synchronous) {
      this.window = new Window(this.group, round, 1, 'all links');
      this.turns++;
      return { turns: 1, synchronous: true };
    }
    const uneven = !this.anchored && this.isUneven(round);
    const usual = Math.round(clamp(PROXIMAL.window.share * (this.turns - this.startedAt), PROXIMAL.window.least, PROXIMAL.window.most));

    const turns = this.group.links.length === 0 ? ALONE_TURNS : uneven ? PROXIMAL.uneven.window : usual;
    this.window = new Window(this.group, round, turns, this.anchored ? 'all links' : 'usual');
    this.turns += turns;
    return { turns: uneven ? turns : PROXIMAL.lead * turns };
  }

  /** Random loss does not count, since the method is proved to converge under it. */
  private isUneven(round: number): boolean {
    const sweep = new Window(this.group, round, 1, 'ignoring loss');
    while (!sweep.complete && sweep.mostUps <= PROXIMAL.uneven.spell && sweep.round < round + PROXIMAL.uneven.searchRounds)
      sweep.countRound();
    return sweep.mostUps > PROXIMAL.uneven.spell;
  }
}
