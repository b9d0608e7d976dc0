import type { Message, Stamp } from '../messages.js';
import type { Status } from '../settings.js';
import { insist } from '../violation.js';
import type { Payload } from '../wire/fields.js';
import { aim, nextAim } from './attack.js';
import type { Attacker } from './fault-schedule.js';
import type { Connectivity, Group } from './group.js';
import type { CoordinatorEffects } from './host.js';
import type { Pacing } from './pacing.js';
import type { Inquiry, Poll } from './poll.js';
import { findFalseLinks } from './quarantine.js';
import type { Member } from './roster.js';
import { RoundBarrier } from './round-barrier.js';
import type { RoundSync } from './round-sync.js';
import { RoundWindows } from './round-windows.js';
import type { Rest, Steering, Supervisor } from './supervisor.js';

/** What an epoch needs from the run around it. */
export interface EpochOwner {
  readonly poll: Poll;
  /** The round of the next scheduled strike, and striking it. That may stop the epoch. */
  nextStrikeRound(): number;
  strike(): void;
  /** The present agents' islands, if there is more than one. */
  onSplit(islands: Member[][] | undefined): void;
  /** The steering has asked for a new epoch. */
  onRegroup(changed: boolean): void;
  /** These links, by position in the group, carry false data. Returns whether that has stopped the epoch. */
  onFalseLinks(links: number[]): boolean;
  /** No more rounds will be run. */
  onRest(rest: Rest): void;
}

/** The rounds between one regrouping and the next. */
export class Epoch {
  /** The last order, with nothing in it that is for one agent alone. */
  lastSteer: Message<'steer'> | undefined;
  readonly audits = new Map<number, Message<'audit'>>();
  private readonly sync: RoundSync;
  private phase: 'rounds' | 'auditing' | 'deciding' | 'stopped' = 'rounds';
  private connectivity: Connectivity = { lookBack: 0, hops: Infinity };
  private apartSince: number | undefined;
  private ending: Status | undefined;
  /** Someone has asked for the next round to be a checked one. */
  private requested: 'by agent' | 'by watcher' | undefined;
  private woken = false;
  private maxGap = Infinity;
  private lastAudited = 0;

  constructor(
    private readonly number: number,
    readonly group: Group,
    readonly steering: Steering,
    private readonly attackers: Attacker[],
    private readonly pacing: Pacing,
    private readonly owner: EpochOwner,
    private readonly host: CoordinatorEffects,
  ) {
    this.sync = new (steering.sync === 'neighbours' ? RoundWindows : RoundBarrier)(group, host, steering);
  }

  get round(): number {
    return this.sync.round;
  }

  get furthestRound(): number {
    return this.sync.furthest;
  }

  /** A round that was opened and never closed keeps its number and its broadcasts; it only moved no flow. */
  get firstUnusedRound(): number {
    return Math.max(this.round, this.sync.lastOpened + 1);
  }

  get stopped(): boolean {
    return this.phase === 'stopped';
  }

  start({ codec, defended, maxGap = Infinity }: Supervisor['conduct']): void {
    const { group, steering, round } = this;
    const windowed = steering.sync === 'neighbours' || undefined;
    [this.maxGap, this.lastAudited] = [maxGap, round];
    this.findIslands();
    for (const member of group.members) {
      const links = group.planFor(member, steering.sync === 'lookahead');
      this.host.send(member.index, {
        kind: 'start',
        round,
        codec,
        windowed,
        defended: defended || undefined,
        ...links,
        plan: steering.planFor(member),
      });
    }
  }

  /** Returns the stamp to which every member can bring its flows. */
  stop(): Stamp {
    this.phase = 'stopped';
    return { epoch: this.number, round: this.round };
  }

  /** Comes to rest at the next round, whatever it shows. */
  end(status: Status): void {
    this.ending = status;
    this.proceed();
  }

  /** Makes the next round a checked one. */
  requestAudit(byAgent: boolean): void {
    this.requested = byAgent ? 'by agent' : (this.requested ?? 'by watcher');
  }

  /** Goes on from the checked round in which it came to rest. */
  resume(order: () => Payload): void {
    this.steer(order);
  }

  onDone(agent: number, answer: Message<'done' | 'ran'>): void {
    if (this.stopped) return;
    insist(this.phase === 'rounds', 'a checked round was ended without its audit');
    if (this.sync.hear(agent, answer)) this.proceed();
  }

  onAudit(member: Member, audit: Message<'audit' | 'audited'>): void {
    if (this.stopped) return;
    insist(this.phase === 'auditing', 'an audit came outside a checked round');
    const agent = member.index;
    this.steering.hear(member, audit.report);
    const last = this.sync.hear(agent, audit);
    this.audits.set(agent, { kind: 'audit', digest: audit.digest, report: audit.report });
    if (!last) return;
    this.phase = 'deciding';
    this.host.store(false);
    this.owner.poll.run(this.decide());
  }

  /** Opens the next rounds that have work in them, if nothing holds them back. */
  proceed(): void {
    const { sync, pacing, owner } = this;
    while (this.phase === 'rounds' && sync.awaited === 0 && (pacing.open || this.ending)) {
      const strikeRound = owner.nextStrikeRound();
      const latest = this.ending || this.requested ? sync.round : Math.min(this.group.lastRound, nextAim(this.attackers, sync.round) - 1);
      const checkRound = Math.min(latest, this.steering.nextAudit(latest), this.lastAudited + this.maxGap);
      const limit = pacing.countsEveryRound ? sync.round : Math.min(checkRound, strikeRound);
      sync.skipSilence(limit);
      if (sync.round >= strikeRound && !this.ending) {
        sync.flush();
        owner.strike();
        continue;
      }
      pacing.pass();
      this.host.onOpen?.();
      const last = sync.lastCovered(Math.min(limit, strikeRound - 1));
      if (last >= checkRound) {
        this.phase = 'auditing';
        this.woken = this.requested === 'by agent';
        [this.requested, this.lastAudited] = [undefined, last];
        this.connectivity = this.group.connectivity(last);
        // The gaps across a lasting cut never close, and would keep the islands from coming to rest.
        sync.open(last, Math.min(this.connectivity.lookBack, last - (this.apartSince ?? 0)));
      } else sync.open(last);
    }
    sync.flush();
  }

  private findIslands(): void {
    const islands = this.steering.islands?.(this.round) ?? this.group.islands(this.round);
    const apart = islands.length > 1;
    this.apartSince = apart ? (this.apartSince ?? this.round) : undefined;
    this.owner.onSplit(apart ? islands : undefined);
  }

  private *decide(): Inquiry {
    const { steering, round, connectivity, ending } = this;
    this.findIslands();
    const digest = [...this.audits.values()].reduce((all, { digest = 0 }) => all ^ digest, 0);
    const falseLinks = digest !== 0 && !ending ? yield* findFalseLinks(this.group) : [];
    if (falseLinks.length > 0 && this.owner.onFalseLinks(falseLinks)) return;
    const apartFor = this.apartSince === undefined ? undefined : round - this.apartSince;
    const audit = { round, connectivity, apartFor, last: round >= this.group.lastRound, woken: this.woken };
    const decision = ending ? { rest: yield* steering.conclude(ending) } : yield* steering.decide(audit);
    if ('order' in decision) return this.steer(decision.order);
    if ('regroup' in decision) return this.owner.onRegroup(decision.changed ?? false);
    // A change that an agent has yet to take in is not in this rest.
    if (decision.rest.resume && (this.woken || this.requested === 'by agent')) return this.steer(decision.rest.resume);
    this.phase = 'stopped';
    this.owner.onRest(decision.rest);
  }

  private steer(order: () => Payload): void {
    const { group, sync, attackers } = this;
    const { carried } = sync.deliveries;
    const aiming = nextAim(attackers, this.round) === this.round + 1;
    const cut = aiming ? aim(attackers, this.round + 1, carried, group.schedule.cutLinks) : undefined;
    if (cut) {
      group.schedule.setCut(cut);
      carried.fill(0);
    }
    const steer = (this.lastSteer = { kind: 'steer', order: order() });
    this.phase = 'rounds';
    sync.steer((agent) =>
      cut ? { ...steer, cut: group.linksOf[agent].flatMap((link, own) => (cut.includes(link) ? [own] : [])) } : steer,
    );
    this.proceed();
  }
}
