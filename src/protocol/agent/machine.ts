import { InputError } from '../../output/errors.js';
import { isCoupled } from '../../problem/costs/disagreement.js';
import type { Problem } from '../../methods/method.js';
import { SEED_BYTES } from '../masked-sum.js';
import { type Message, PROTOCOL_VERSION, type Requirements } from '../messages.js';
import { checkDimension, insist, Violation } from '../violation.js';
import { answer, type Footing, resultOf } from './answers.js';
import { couplingOf, sharedRowsOf } from './coupling.js';
import { GridKeeper } from '../../models/grid/keeper.js';
import { CHARTED_COORDINATES } from '../../solver/history.js';
import type { AgentHost } from './host.js';
import { Iterate } from '../../methods/iterate.js';
import { finite, firstMemory, type Holding, type Memory, memoryOf, problemOf } from '../../solver/memory.js';
import { costOf, residualsOf } from '../../methods/report.js';
import { Rounds } from './rounds.js';
import { describeModules, type Modules, rulesOf } from '../../methods/rules.js';
import { scalesOf, withinLimits } from '../../methods/scales.js';
import { checkPlan, checkTuning, isLive, settledFlows } from './settlement.js';
import { afterChange, afterWelcome, inForce, inPeriod, type Standing } from '../../solver/changes.js';

/** Links come up in a rush; this long after one does, the agent reports those that are still missing. */
const REPORT_DELAY_MS = 500;

export interface AgentCheckpoint extends Standing {
  /** Undefined if the agent was changed before any run welcomed it. */
  run?: number;
  /** Why the swarm takes no demand from this agent, which it must know for a change that comes before the welcome. */
  noDemand?: string;
  memory: Memory;
}

interface Neighbour {
  connected: boolean;
  /** The last `sync` on the present connection. */
  sync?: Message<'sync'>;
  /** The seed that this agent drew for the link's masks, if it has the lower index. */
  seed?: Uint8Array;
}

/**
 * An agent, without I/O or a clock. The coordinator `halt`s it into a new epoch, it answers `halted`,
 * and on `start` it settles its flows with its neighbours and runs rounds until the next halt.
 */
export class AgentMachine {
  /** What a coordinator last told this life of the agent, if anything. */
  admission: 'outside' | 'welcome' | 'suspended' = 'outside';
  private run: number | undefined;
  private index = -1;
  private epoch = 0;
  private standing: Standing;
  private problem: Problem;
  /** Current only while there are no `rounds`. */
  private memory: Memory;
  private neighbours = new Map<number, Neighbour>();
  /** Set from `start` until every live neighbour's `sync` is in. */
  private plan: Message<'start'> | undefined;
  private rounds: Rounds | undefined;
  /** Meaningful only while there are `rounds`. */
  private footing: Footing | undefined;
  private rules: { requirements?: Requirements; onGrid: boolean } = { onGrid: false };
  private noDemand: string | undefined;
  private reportDue = false;
  /** From a halt until the connection or the run ends. At other times an answer could be taken for a later epoch's. */
  private reporting = false;
  private leaving = false;
  private rewinding = false;
  private readonly modules: Modules;
  private askedOfModules: Message<'halt'>['modules'];

  constructor(
    private readonly slice: Holding,
    private readonly host: AgentHost,
    private readonly restored?: AgentCheckpoint,
  ) {
    this.standing = restored ?? { holding: slice, period: 0 };
    this.modules = slice.modules ?? {};
    this.noDemand = restored?.noDemand;
    this.problem = problemOf(this.holding);
    this.memory = restored?.memory ?? firstMemory(slice, this.problem);
  }

  checkpoint(): AgentCheckpoint | undefined {
    const run = this.run ?? this.restored?.run;
    return run === undefined && !this.standing.amended
      ? undefined
      : { ...this.standing, run, noDemand: this.noDemand, memory: this.remember() };
  }

  /** The slice as it stands, with any change and the present period's demand. */
  get held(): Holding {
    return this.holding;
  }

  /** What a fresh run would start from. */
  get opening(): Holding {
    return this.standing.unseen ?? this.slice;
  }

  onCoordinatorUp(contact: { pid: number; port: number; host?: string }): void {
    this.reporting = false;
    const { uses = {}, grid, demand, profile } = this.holding.spec;
    const ties = { uses: Object.keys(uses), grid: !!grid, idle: !profile && !demand.some(Boolean) };
    const plain = ties.uses.length === 0 && !ties.grid && !ties.idle;
    const coupled = isCoupled(this.holding.spec.cost) || undefined;
    const inRun = this.run !== undefined || undefined;
    this.host.send({
      kind: 'hello',
      version: PROTOCOL_VERSION,
      dimension: demand.length,
      ...contact,
      ties: plain ? undefined : ties,
      coupled,
      inRun,
    });
    if (this.leaving) this.leave();
  }

  onCoordinatorMessage(message: Message): void {
    switch (message.kind) {
      case 'tick':
        return this.running().tick(message, -1);
      case 'check':
        return this.running().tick(message, message.lookBack);
      case 'grant':
        return this.running().grant(message);
      case 'steer':
        return this.running().steer(message);
      case 'welcome':
        return this.onWelcome(message);
      case 'halt':
        return this.onHalt(message);
      case 'start':
        return this.onStart(message);
      case 'collect':
        this.rounds?.cutShort();
        if (message.best) this.rounds?.iterate.returnToBest();
        return this.host.send(resultOf(message, this.remember(), this.problem, this.rounds && this.footing, this.rules));
      case 'certify':
      case 'supply':
      case 'respond':
      case 'survey':
      case 'describe':
        insist(this.rounds !== undefined, 'a question came outside the rounds');
        return this.host.send(answer(message, this.footing!));
      case 'probe':
        return this.onProbe(message.round);
      case 'recall':
        return this.host.send({ kind: 'history', ticket: message.ticket, rows: this.host.history?.select(message) ?? [] });
      case 'rewind':
        return void (this.rewinding = true);
      case 'suspend':
        return void (this.admission = 'suspended');
      case 'inject':
        return this.host.inject(message);
      case 'count':
        return this.onCount(message);
      case 'bye':
        if (this.standing.amended) this.commit({ ...this.standing, ended: true });
        return this.host.end(false, message.reason);
      case 'refuse':
        return this.host.end(true, message.reason);
      default:
        throw new Violation(`the coordinator may not send ${message.kind}`);
    }
  }

  /** Rounds begin only after each neighbour's `sync`, and so after every price of an earlier epoch. */
  onPeerMessage(peer: number, message: Message): void {
    if (message.kind === 'innovation' || message.kind === 'price' || message.kind === 'done') return this.rounds?.receive(peer, message);
    insist(message.kind === 'sync', 'a neighbour may send only prices and flows');
    insist(peer > this.index || message.seed?.length === SEED_BYTES, 'a sync lacks the seed of its masks');
    const neighbour = this.neighbours.get(peer);
    if (neighbour) neighbour.sync = message;
    this.beginIfSettled();
  }

  onPeerChange(peer: number, connected: boolean): void {
    const neighbour = this.neighbours.get(peer);
    if (!neighbour) return;
    neighbour.connected = connected;
    neighbour.sync = undefined;
    this.rounds?.lose(peer);
    if (!connected || this.missing().length === 0) return this.report();
    this.reportDue = true;
    this.host.setTimer(REPORT_DELAY_MS);
  }

  onTimer(): void {
    if (this.reportDue) this.report();
  }

  /** Rounds under way keep the old problem, since promises were made on it; the report brings on a new epoch. */
  change(holding: Holding, unseen?: Holding): void {
    if (this.noDemand && !holding.spec.grid && holding.spec.demand.some(Boolean))
      throw new InputError(`agent ${JSON.stringify(holding.spec.id)}: it cannot be given a demand, since ${this.noDemand}`);
    this.commit(afterChange(this.standing, holding, unseen));
    this.report();
  }

  /** Announces the agent's departure, now or as soon as the coordinator can be reached. */
  leave(): void {
    this.leaving = true;
    this.host.send({ kind: 'leave' });
  }

  private get holding(): Holding {
    return this.standing.holding;
  }

  private hold(standing: Standing): void {
    if (standing.holding !== this.holding) this.problem = problemOf(standing.holding);
    this.standing = standing;
  }

  /** Whatever touches an owner's changes is synced first, and does not happen if it cannot be. */
  private commit(standing: Standing): void {
    const { standing: before, problem } = this;
    this.hold(standing);
    try {
      if (standing !== before && (standing.amended || before.amended)) this.host.store(true, true);
    } catch (error) {
      [this.standing, this.problem] = [before, problem];
      throw error;
    }
  }

  private running(): Rounds {
    insist(this.rounds !== undefined, 'a round began before the start');
    return this.rounds;
  }

  private remember(): Memory {
    return this.rounds ? memoryOf(this.rounds.iterate, this.epoch) : this.memory;
  }

  private missing(): number[] {
    return [...this.neighbours].filter(([, neighbour]) => !neighbour.connected).map(([peer]) => peer);
  }

  private report(): void {
    this.reportDue = false;
    if (!this.reporting) return;
    const { spec } = this.holding;
    const { requirements } = this.rules;
    const scales = scalesOf(spec, this.problem, requirements && sharedRowsOf(spec, requirements, 1));
    scales.modules = describeModules(this.askedOfModules, this.modules, scales);
    const grid = spec.grid && GridKeeper.of(spec).outline;
    const amended = this.standing.amended || undefined;
    this.host.send({ kind: 'halted', epoch: this.epoch, stamp: this.memory.stamp, missing: this.missing(), scales, grid, amended });
  }

  private onWelcome({ run, index, requirements, onGrid = false, fresh = false }: Message<'welcome'>): void {
    this.admission = 'welcome';
    this.rules = { requirements, onGrid };
    const unbalanced = requirements?.balanced === false ? 'this problem has no demand, and nothing balances' : undefined;
    this.noDemand = onGrid ? "on a grid the load is the network agent's" : unbalanced;
    const sameRun = run === (this.run ?? this.restored?.run);
    const known = run === this.run;
    const standing = afterWelcome(this.standing, this.slice, sameRun, fresh);
    this.run = run;
    if (!known) this.rounds = this.plan = undefined;
    if (!sameRun) this.memory = firstMemory(standing.holding, problemOf(standing.holding));
    // A new run's number is synced too, or after a loss of power the agent would take this run for another fresh one.
    this.commit(sameRun ? standing : { ...standing });
    if (known) return;
    this.host.history?.clear();
    this.index = index;
    this.epoch = 0;
    this.neighbours.clear();
    this.host.setPeers(index, []);
  }

  private onHalt({ epoch, period, peers, align, modules }: Message<'halt'>): void {
    insist(this.run !== undefined, 'a halt came before the welcome');
    this.rounds?.cutShort();
    if (align?.epoch === this.epoch) this.rounds?.align(align.round);
    this.memory = this.remember();
    this.rounds = this.plan = undefined;
    this.epoch = epoch;
    this.reporting = true;
    this.askedOfModules = modules;
    this.hold(inPeriod(this.standing, period));
    if (this.rewinding) this.memory = firstMemory(this.holding, this.problem);
    this.rewinding = false;
    if (peers) {
      this.neighbours = new Map(peers.map(({ index }) => [index, this.neighbours.get(index) ?? { connected: false }]));
      this.host.setPeers(this.index, peers);
    }
    // At first every link is missing, and saying so would only cost bytes.
    if (this.memory.stamp.epoch > 0 || this.missing().length === 0) return this.report();
    this.reportDue = true;
    this.host.setTimer(REPORT_DELAY_MS);
  }

  private onStart(plan: Message<'start'>): void {
    insist(this.epoch > 0 && !this.rounds && !this.plan, 'a start came without a halt');
    checkPlan(plan, (peer) => this.neighbours.has(peer));
    this.plan = plan;
    const flows = new Map(this.memory.flows);
    for (const { peer, settlement } of plan.links.filter(isLive)) {
      const flow = settlement === 'give' ? flows.get(peer) : undefined;
      const seed = (this.neighbours.get(peer)!.seed = peer > this.index ? this.host.randomBytes(SEED_BYTES) : undefined);
      this.host.outletTo(peer)?.send({ kind: 'sync', epoch: this.epoch, seed, flow: flow && Float64Array.from(flow) });
    }
    this.beginIfSettled();
  }

  /** Adopts all flows or none, so that the stamp always describes them. */
  private beginIfSettled(): void {
    const { plan, memory } = this;
    if (!plan) return;
    // Backwards, since neighbours tend to answer in order and a hub would otherwise scan its links once for each.
    if (plan.links.findLast((link) => isLive(link) && this.neighbours.get(link.peer)!.sync?.epoch !== this.epoch)) return;
    this.commit(inForce(this.standing));
    const { problem } = this;
    const flows = settledFlows(plan.links, memory, (peer) => this.neighbours.get(peer)?.sync?.flow);
    const { spec } = this.holding;
    const coupling = couplingOf(spec, problem, this.rules.requirements, plan);
    checkDimension((coupling ?? problem).demand.length, plan.priceOctaves);
    checkTuning(plan, (coupling ?? problem).demand.length, plan.tuning);
    const seeds = plan.links.filter(isLive).map(({ peer }) => {
      const { seed, sync } = this.neighbours.get(peer)!;
      return { seed: seed ?? sync!.seed!, adds: peer > this.index };
    });
    const origin = {
      index: this.index,
      allocation: withinLimits(problem, memory.allocation),
      price: memory.price,
      trigger: memory.trigger,
      flows,
      coupling,
    };
    this.rounds = new Rounds(new Iterate(problem, spec.trigger, plan, origin, rulesOf(plan, this.modules)), this.host);
    this.footing = { spec, iterate: this.rounds.iterate, seeds, masks: 0, balanced: this.rules.requirements?.balanced ?? true };
    this.plan = undefined;
    this.rounds.promise();
  }

  private onCount({ last, optimal, price: common }: Message<'count'>): void {
    if (last) {
      this.reporting = false;
      this.rounds?.cutShort();
    }
    this.host.store(true);
    this.host.send({ kind: 'tally', links: this.host.tallies() });
    // An optimum that was reached before the latest change is not the agent's.
    if (!optimal || this.rounds?.iterate.problem !== this.problem) return;
    const { agent, price } = this.rounds.iterate;
    this.host.onOptimum?.([...agent.allocation], [...(common ?? agent.coupling?.ownPrice(price).price ?? price)]);
  }

  private onProbe(round: number): void {
    this.rounds?.catchUp(round);
    const iterate = this.rounds?.iterate;
    this.host.send({
      kind: 'snapshot',
      allocation: Float64Array.from((iterate?.agent.allocation ?? this.memory.allocation).slice(0, CHARTED_COORDINATES), finite),
      cost: iterate ? finite(costOf(iterate)) : this.memory.cost,
      eta: finite(iterate?.eta ?? 0),
      links: this.host.tallies(),
      residuals: iterate && iterate.round > iterate.plan.round ? residualsOf(iterate, 1, false) : undefined,
    });
  }
}
