import { type Solution, type Status, UNBOUNDED } from '../../solver/result.js';
import type { Verdict } from '../../certificate/certifier.js';
import type { CoordinatorHost } from './host.js';
import { ask, type Inquiry, type Poll } from './poll.js';
import type { Member } from './roster.js';
import type { RunState } from './state.js';

/** How long an interrupted run waits for each of its last steps. */
const INTERRUPT_DEADLINE_MS = 1500;
const PARTITION_RECHECK_MS = 500;

/** Decides what follows when the rounds come to rest: the next period, a wait, a report, or the end of the run. */
export class RunEnding {
  /** Set once the run must end, with this status, as soon as it can. */
  forcedStatus: Status | undefined;
  /** The length of the agents' demand profiles; 0 if they have none. */
  periodCount = 0;
  private periodRipe = true;
  private priceChosen = false;

  constructor(
    private readonly state: RunState,
    private readonly poll: Poll,
    private readonly host: CoordinatorHost,
    private readonly serve: boolean,
    private readonly regroup: () => void,
  ) {}

  onRest(verdict: Verdict): void {
    const { state, serve } = this;
    const { status, priceChosen = false } = verdict;
    this.priceChosen = priceChosen;
    const solution = state.solve(verdict);
    // An owner can take back a change that left no optimum.
    const mustEnd = this.forcedStatus !== undefined || (status === 'diverged' && !(serve && verdict.reason === UNBOUNDED));
    state.enter('resting');
    this.host.log('info', 'rounds rest', { status, round: state.round, broadcasts: state.broadcasts });
    if (status === 'partitioned' && !mustEnd) {
      // With rounds to spare, the islands wait for a repair or for the partition timer.
      if (state.round >= state.epoch!.network.lastRound && !serve) this.report(solution, true);
      return;
    }
    state.solution = solution;
    if ((this.periodCount > 0 || state.period > 0) && status !== this.forcedStatus) state.recordPeriod(solution);
    if (this.hasNextPeriod && !mustEnd) this.enterNextPeriod();
    else this.report(solution, mustEnd || !serve);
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
    if (someMayGo || mayBeHealing) this.host.setTimer('partition', PARTITION_RECHECK_MS);
    else this.end('partitioned');
  }

  /** A serving swarm that is at rest ends with the result it has. */
  interrupt(): void {
    const { phase, solution } = this.state;
    if (phase === 'ended' || this.forcedStatus === 'interrupted') return;
    this.host.setTimer('deadline', INTERRUPT_DEADLINE_MS);
    if (phase === 'resting' && solution && !this.hasNextPeriod) this.report(solution, true);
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

  private get hasNextPeriod(): boolean {
    return this.state.period + 1 < this.periodCount;
  }

  private enterNextPeriod(): void {
    const { state } = this;
    if (state.phase !== 'resting' || !state.solution || !this.periodRipe || !this.hasNextPeriod) return;
    state.period++;
    state.firstRound = state.round;
    state.watch?.beginPeriod();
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
    yield* this.poll.collect({ withExcess: true });
    this.report(this.state.solve({ status }), true);
  }

  private report(solution: Solution, last: boolean): void {
    if (last) this.state.enter('ending');
    this.poll.run(this.countAndReport(solution, last));
  }

  /** Each agent has the price already, unless the certificate chose another. */
  private *countAndReport(solution: Solution, last: boolean): Inquiry {
    const optimal = solution.status === 'converged' || undefined;
    const price = optimal && this.priceChosen ? Float64Array.from(solution.price) : undefined;
    yield* ask({ kind: 'count', last, optimal, price }, 'tally', () => {});
    if (last) this.state.enter('ended');
    this.host.report(this.state.outcome(solution), last);
  }
}
