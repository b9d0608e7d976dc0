import { allFinite, clamp, distance, sum } from '../../math/vector.js';
import type { Group } from '../../protocol/coordinator/group.js';
import { sumTerms } from '../../protocol/masked-sum.js';
import { fine } from '../../protocol/wire/level.js';
import type { AuditTiming, Reading } from '../audit-timing.js';
import type { Order, Report } from '../payloads.js';
import type { MethodPlan } from '../plan.js';
import { PUSH_SUM } from './settings.js';

/** The coordinator's side of push-sum. Moving the centre to the mean price is the proximal-point method on the price. It needs only sums. */
export class Recentring implements AuditTiming {
  turns = 0;
  readonly step: number;
  readonly firstTuning: NonNullable<Order['tuning']>;
  centre: Float64Array | undefined;
  /** Undefined until the agents have a common one. */
  private present: Float64Array | undefined;
  private gap = PUSH_SUM.gap.least;
  private dueRound: number;

  constructor(
    private readonly group: Group,
    { step, stepShifts, priceScale }: MethodPlan,
  ) {
    this.step = step;
    this.firstTuning = { turns: 1, stepShifts, priceScale };
    this.dueRound = group.firstRound + this.gap;
  }

  due(): number {
    return this.dueRound;
  }

  next({ round, audits, connectivity, anew }: Reading): undefined {
    const { least, most, growth, shrinkage } = PUSH_SUM.gap;
    if (connectivity.hops < Infinity) this.turns += this.gap / (1 + connectivity.lookBack);
    this.centre = this.group.isWhole && !anew ? this.meanIfClose(audits) : undefined;
    this.present = this.centre ?? this.present;
    this.gap = clamp(this.gap * (this.centre ? shrinkage : growth), least, most);
    this.dueRound = round + Math.round(this.gap);
  }

  private meanIfClose(audits: readonly Report[]): Float64Array | undefined {
    const terms = audits.map(({ sums }) => sums!);
    if (!terms.every((own) => own && own.length === terms[0].length)) return undefined;
    const totals = sumTerms(terms, PUSH_SUM.unit);
    const weight = totals.pop()!;
    const mean = Float64Array.from(totals, (total) => (this.firstTuning.priceScale! * total) / weight);
    if (!(weight > 0 && allFinite(mean))) return undefined;
    if (!this.present) return mean;
    const move = distance(mean, this.present);
    const squares = sum(audits.map(({ gap }) => fine.fromLevel(gap) ** 2)) / weight;
    return squares - move * move <= (PUSH_SUM.spread * move) ** 2 ? mean : undefined;
  }
}
