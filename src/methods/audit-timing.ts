import { log } from '../math/portable.js';
import { clamp } from '../math/vector.js';
import type { Connectivity } from '../protocol/coordinator/group.js';
import type { Order, Report } from './payloads.js';

/** In rounds. */
const AUDIT_GAP = { least: 4, usual: 12, most: 10_000 };

/** What an audit showed. */
export interface Reading {
  round: number;
  residual: number;
  /** See `Residual`. */
  lean: number;
  /** The residual at which the swarm means to stop. */
  target: number;
  connectivity: Connectivity;
  audits: readonly Report[];
  /** The flows are about to be dropped, so the method starts over. */
  anew: boolean;
}

/** When the audits of one epoch fall, and what the method is told after each. It is the same in every `sync` mode. */
export interface AuditTiming {
  /** The step as it stands. */
  readonly step: number;
  /** The method's age at the next audit, in steps that it could really take. */
  readonly turns: number;
  readonly firstTuning?: Order['tuning'];
  /** For push-sum, the new centre that `next` has found, if any. */
  readonly centre?: Order['centre'];
  /** The round of the next audit. If that is after `limit`, any later round will do. */
  due(limit: number): number;
  /** Ends an audit that did not end the run. */
  next(reading: Reading): Order['tuning'];
}

/** For a method with a fixed step: audits thin out as the run grows long, and aim at the finish that its rate foretells. */
export class ForecastTiming implements AuditTiming {
  turns = 0;
  private readonly usualGap: number;
  private dueRound: number;
  private first: Pick<Reading, 'round' | 'residual'> | undefined;
  private previous: Pick<Reading, 'round' | 'residual'> | undefined;

  constructor(
    readonly step: number,
    private readonly firstRound: number,
    agents: number,
  ) {
    // Prices swing with a period that grows as √n.
    this.usualGap = Math.round(AUDIT_GAP.usual + 2 * Math.sqrt(Math.min(agents, 400)));
    this.dueRound = firstRound + this.usualGap;
  }

  due(): number {
    return this.dueRound;
  }

  next({ round, residual, target, connectivity }: Reading): undefined {
    const longest = Math.max(this.usualGap, Math.min(AUDIT_GAP.most, round + 1 - this.firstRound));
    const rateSince = (then: typeof this.first): number => (then ? log(then.residual / residual) / (round - then.round) : 0);
    // One noisy reading must not put the next audit far beyond the finish.
    const rate = Math.max(rateSince(this.previous), rateSince(this.first));
    const forecast = rate > 0 && residual > target ? 1 + (1.1 * log(residual / target)) / rate : Infinity;
    if (connectivity.hops < Infinity) this.turns += (round - (this.previous?.round ?? this.firstRound)) / (1 + connectivity.lookBack);
    this.previous = { round, residual };
    this.first ??= this.previous;
    this.dueRound = round + Math.ceil(clamp(forecast, Math.max(AUDIT_GAP.least, longest / 16), longest));
  }
}
