import type { EigenvalueSolver } from '../../math/spectrum.js';
import type { Gauges, Message, Stamp } from '../messages.js';
import type { Status } from '../result.js';
import type { RunSettings } from '../settings.js';
import { insist } from '../violation.js';
import { aim, nextAim } from './attack.js';
import { type Choice, choose } from './choice.js';
import type { Attacker } from './fault-book.js';
import type { CoordinatorHost } from './host.js';
import { Judge } from './judge.js';
import { Network, type Reach } from './network.js';
import { Pacer } from './pacer.js';
import { shortfallOf } from './residual.js';
import type { Member } from './roster.js';
import type { RunState } from './state.js';
import type { Throttle } from './throttle.js';

/** Islands may not be able to meet their own demand, so they get this many rounds to come to rest. */
const MAX_ROUNDS_APART = 2000;

/** What an epoch needs from the run around it. */
export interface EpochOwner {
  /** The round of the next scheduled strike, and striking it. That may stop the epoch. */
  nextStrikeRound(): number;
  strike(): void;
  collect(withRoom: boolean, then: (results: Message<'result'>[]) => void): void;
  /** The present agents' islands, if there is more than one. */
  onSplit(islands: Member[][] | undefined): void;
  /** No more rounds will be run. The members' results are in, unless the islands came to rest before the last round. */
  onRest(status: Status, shortfall?: number[]): void;
}

export interface EpochPlan {
  number: number;
  network: Network;
  choice: Choice;
  step: number;
  attackers: Attacker[];
  lastRound: number;
}

/** From the statuses of a muster. A serving swarm gets `maxRounds` anew for each change. */
export function planEpoch(
  { roster, faults, settings, epoch: before, epochNumber, round: reached, firstRound }: RunState,
  serve: boolean,
  solver: EigenvalueSolver,
): EpochPlan {
  const statuses = roster.present.flatMap((member) => member.status ?? []);
  const round = statuses.reduce((latest, { stamp }) => Math.max(latest, stamp.round), before?.firstUnusedRound ?? reached);
  const choice = choose(
    statuses.map((status) => status.profile),
    settings.algorithm,
    roster.members.length,
    roster.presentGraphs,
    solver,
  );
  return {
    number: epochNumber,
    network: new Network(roster, faults.outages(round), settings, round),
    choice,
    // A step that was tuned for this problem is worth keeping.
    step: before?.plan.choice.step === choice.step ? before.judge.step : choice.step,
    attackers: faults.attackers(round),
    lastRound: (serve ? round : firstRound) + settings.stop.maxRounds,
  };
}

/** The rounds between one regrouping and the next. */
export class Epoch {
  readonly network: Network;
  readonly judge: Judge;
  private readonly pacer: Pacer;
  private phase: 'rounds' | 'auditing' | 'deciding' | 'stopped' = 'rounds';
  private readonly audits = new Map<number, Gauges>();
  private reach: Reach = { lookBack: 0, hops: Infinity };
  private apartSince: number | undefined;
  private ending: Status | undefined;
  /** Set while a steer that some may have applied could not be taken back. */
  private irreversible = false;

  constructor(
    readonly plan: EpochPlan,
    private readonly settings: RunSettings,
    private readonly throttle: Throttle,
    private readonly owner: EpochOwner,
    private readonly host: CoordinatorHost,
  ) {
    this.network = plan.network;
    this.pacer = new Pacer(plan.network, settings.algorithm.sync === 'lockstep', host);
    this.judge = new Judge(plan.network, plan.choice, plan.step, settings);
  }

  get round(): number {
    return this.pacer.round;
  }

  /** A round that was opened and never closed keeps its number and its broadcasts; it only moved no flow. */
  get firstUnusedRound(): number {
    return Math.max(this.round, this.pacer.lastOpened + 1);
  }

  get stopped(): boolean {
    return this.phase === 'stopped';
  }

  start(): void {
    const { network, choice, step } = this.plan;
    const { trigger, codec } = this.settings.algorithm;
    const traced = this.host.onTrace ? true : undefined;
    this.findIslands();
    for (const member of network.members) {
      this.host.send(member.index, {
        kind: 'start',
        round: this.round,
        method: choice.method,
        trigger,
        codec,
        step,
        traced,
        ...network.planFor(member),
      });
    }
  }

  /** Returns the stamp to which every member can bring its flows, if there is one. */
  stop(): Stamp | undefined {
    this.phase = 'stopped';
    return this.irreversible ? undefined : { epoch: this.plan.number, round: this.round };
  }

  /** Comes to rest at the next round, whatever it shows. */
  end(status: Status): void {
    this.ending = status;
    this.proceed();
  }

  onDone(agent: number, promise: number): void {
    if (this.stopped) return;
    insist(this.phase === 'rounds', 'a promise came in a checked round');
    if (!this.pacer.promised(agent, promise)) return;
    this.irreversible = false;
    this.proceed();
  }

  onAudit(agent: number, gauges: Gauges): void {
    if (this.stopped) return;
    insist(this.phase === 'auditing', 'an audit came outside a checked round');
    const last = this.pacer.answered(agent);
    this.audits.set(agent, gauges);
    if (!last) return;
    this.phase = 'deciding';
    this.host.store(false);
    this.decide(this.network.members.map(({ index }) => this.audits.get(index)!));
  }

  /** Begins the next round that has work in it, if nothing holds it back. */
  proceed(): void {
    const { pacer, throttle, owner } = this;
    while (this.phase === 'rounds' && pacer.awaited === 0 && (throttle.open || this.ending)) {
      const strikeRound = owner.nextStrikeRound();
      const checkRound = this.ending
        ? pacer.round
        : Math.min(this.judge.due, this.plan.lastRound, nextAim(this.plan.attackers, pacer.round) - 1);
      const busy = pacer.skipSilence(throttle.countsEveryRound ? pacer.round : Math.min(checkRound, strikeRound));
      if (pacer.round >= strikeRound && !this.ending) {
        owner.strike();
        continue;
      }
      throttle.pass();
      if (pacer.round >= checkRound) {
        this.phase = 'auditing';
        this.reach = this.network.reach(pacer.round);
        // The gaps across a lasting cut never close, and would keep the islands from coming to rest.
        pacer.tick(Math.min(this.reach.lookBack, pacer.round - (this.apartSince ?? 0)));
      } else if (busy) pacer.tick();
      else pacer.round++;
    }
  }

  private findIslands(): boolean {
    const islands = this.network.islands(this.round, this.plan.lastRound);
    const apart = islands.length > 1;
    this.apartSince = apart ? (this.apartSince ?? this.round) : undefined;
    this.owner.onSplit(apart ? islands : undefined);
    return apart;
  }

  private decide(gauges: Gauges[]): void {
    const { judge, round } = this;
    const apart = this.findIslands();
    const outOfRounds = round >= this.plan.lastRound;
    if (this.ending) return this.collectAndRest(this.ending);
    if (round < judge.due && !outOfRounds) return this.steer({ kind: 'steer' });

    const finding = judge.assess(gauges, apart ? { ...this.reach, hops: Infinity } : this.reach);
    const goOn = (): void =>
      outOfRounds ? this.collectAndRest(apart ? 'partitioned' : 'max-rounds') : this.steer(judge.advise(round, gauges));
    if (finding === 'diverged') this.collectAndRest('diverged');
    else if (apart && !outOfRounds && (judge.isSettled(gauges) || round >= this.apartSince! + MAX_ROUNDS_APART)) this.rest('partitioned');
    else if (finding === 'converged' && round >= judge.due)
      this.owner.collect(false, (results) => (judge.confirm(results) ? this.rest('converged') : goOn()));
    else if (finding === 'pinned') {
      this.owner.collect(true, (results) => {
        const shortfall = shortfallOf(results, this.settings.dimension);
        return shortfall ? this.rest('infeasible', shortfall) : goOn();
      });
    } else goOn();
  }

  private steer(advice: Message<'steer'>): void {
    const { network, pacer, plan } = this;
    const aiming = nextAim(plan.attackers, this.round) === this.round + 1;
    const cut = aiming ? aim(plan.attackers, this.round + 1, pacer.carried) : undefined;
    if (cut) {
      network.schedule.setCut(cut);
      pacer.carried.fill(0);
    }
    this.phase = 'rounds';
    this.irreversible = aiming || advice.averaging !== undefined;
    pacer.steer((agent) =>
      cut ? { ...advice, cut: network.linksOf[agent].flatMap((link, own) => (cut.includes(link) ? [own] : [])) } : advice,
    );
  }

  private collectAndRest(status: Status): void {
    this.owner.collect(false, () => this.rest(status));
  }

  private rest(status: Status, shortfall?: number[]): void {
    this.phase = 'stopped';
    this.owner.onRest(status, shortfall);
  }
}
