import type { Status } from '../settings.js';
import type { CoordinatorEffects } from './host.js';
import { askForTallies, type Inquiry, type Poll } from './poll.js';
import type { Member } from './roster.js';
import type { SwarmState } from './state.js';
import type { Rest, Supervisor } from './supervisor.js';

/** How long an interrupted run waits for each of its last steps. */
const INTERRUPT_DEADLINE_MS = 1500;
const PARTITION_RECHECK_MS = 500;

/** Decides what follows when the rounds come to rest: the next period, a wait, a report, or the end of the run. */
export class RunEnding {
  /** Set once the run must end, with this status, as soon as it can. */
  forcedStatus: Status | undefined;
  private periodRipe = true;

  constructor(
    private readonly state: SwarmState,
    private readonly supervisor: Supervisor,
    private readonly poll: Poll,
    private readonly host: CoordinatorEffects,
    private readonly serve: boolean,
    private readonly regroup: () => void,
  ) {}

  onRest(rest: Rest): void {
    const { state, serve } = this;
    const { status } = rest;
    const mustEnd = this.forcedStatus !== undefined || !!rest.fatal;
    state.enter('resting');
    this.host.log('info', 'rounds rest', { status, round: state.round, broadcasts: state.broadcasts });
    if (status === 'partitioned' && !mustEnd) {
      // With rounds to spare, the islands wait for a repair or for the partition timer.
      if (state.round >= state.epoch!.group.lastRound && !serve) this.report(rest, true);
      return;
    }
    state.rest = rest;
    if ((this.periodCount > 0 || state.period > 0) && status !== this.forcedStatus) this.supervisor.recordPeriod(rest);
    if (this.hasNextPeriod && !mustEnd) this.enterNextPeriod();
    else this.report(rest, mustEnd || !serve);
  }

  beginPeriod(): void {
    const { periodSeconds } = this.state.settings;
    this.periodRipe = periodSeconds === 0;
    if (!this.periodRipe) this.host.setTimer('period', 1000 * periodSeconds);
  }

  onPeriodRipe(): void {
    this.periodRipe = true;
    this.enterNextPeriod();
  }

  onSplit(islands: Member[][] | undefined): void {
    const { state, host } = this;
    const wasSplit = state.islands !== undefined;
    state.islands = islands;
    if (wasSplit === (islands !== undefined)) return;
    if (islands) host.log('warn', 'swarm is split', { islands: islands.map((island) => island.map(({ id }) => id)) });
    else host.log('info', 'swarm is whole again');
    host.setTimer('partition', islands && !this.serve ? 1000 * state.settings.recovery.partitionSeconds : undefined);
  }

  onPartitionLasting(): void {
    const { settings, roster, phase } = this.state;
    const someMayGo = settings.recovery.goneSeconds !== undefined && roster.present.some((member) => !member.online);
    const mayBeHealing = phase === 'regrouping' && roster.present.some((member) => member.online);
    const runsOn = phase === 'running' && settings.stop.rounds !== undefined;
    if (someMayGo || mayBeHealing || runsOn) this.host.setTimer('partition', PARTITION_RECHECK_MS);
    else this.end('partitioned');
  }

  /** A serving swarm that is at rest ends with the result it has. */
  interrupt(): void {
    const { phase, rest } = this.state;
    if (phase === 'ended' || this.forcedStatus === 'interrupted') return;
    this.host.setTimer('deadline', INTERRUPT_DEADLINE_MS);
    if (phase === 'resting' && rest && !this.hasNextPeriod) this.report(rest, true);
    else this.end('interrupted');
  }

  onDeadline(): void {
    this.host.setTimer('deadline', INTERRUPT_DEADLINE_MS);
    if (this.state.phase === 'ending') this.poll.close();
    else this.endNow(this.forcedStatus ?? 'interrupted');
  }

  /** Ends with whatever each agent has, wherever it is. */
  endNow(status: Status): void {
    const { state } = this;
    if (state.isOver) return;
    this.forcedStatus = status;
    state.enter('ending');
    state.epoch?.stop();
    this.poll.run(this.collectAndReport(status));
  }

  fail(error: Error): void {
    if (this.state.phase === 'ended') return;
    this.state.enter('ended');
    this.state.epoch?.stop();
    this.host.fail(error);
  }

  private get periodCount(): number {
    return this.state.epoch?.steering.periods ?? 0;
  }

  private get hasNextPeriod(): boolean {
    return this.state.period + 1 < this.periodCount;
  }

  private enterNextPeriod(): void {
    const { state } = this;
    if (state.phase !== 'resting' || !state.rest || !this.periodRipe || !this.hasNextPeriod) return;
    state.period++;
    state.firstRound = state.round;
    this.supervisor.beginPeriod();
    this.beginPeriod();
    this.regroup();
  }

  /** Ends at a checked round if rounds are running, so that the results belong together. */
  private end(status: Status): void {
    if (this.forcedStatus || this.state.isOver) return;
    this.forcedStatus = status;
    if (this.state.phase === 'running') this.state.epoch!.end(status);
    else this.endNow(status);
  }

  private *collectAndReport(status: Status): Inquiry {
    this.report(yield* this.supervisor.collect(status), true);
  }

  private report(rest: Rest, last: boolean): void {
    if (last) this.state.enter('ending');
    this.poll.run(this.countAndReport(rest, last));
  }

  private *countAndReport(rest: Rest, last: boolean): Inquiry {
    yield* askForTallies({ kind: 'count', last, outcome: rest.outcome });
    if (last) this.state.enter('ended');
    this.supervisor.report(rest, last);
  }
}
