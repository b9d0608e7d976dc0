import type { Residual } from '../../src/methods/residual.js';
import type { Epoch } from '../../src/protocol/coordinator/epoch.js';
import type { RunState } from '../../src/solver/state.js';
import { Denials } from './denials.js';
import { Firings, ROUNDS_KEPT } from './firings.js';
import { type PeriodicCost, PeriodicEstimate } from './periodic.js';

export const AUDITS_KEPT = 2048;

export interface RoundRecord {
  round: number;
  /** δ(k), from 1. */
  graph: number;
  /** Positions in the status's `members`. */
  fired: number[];
}

export interface AuditRecord {
  round: number;
  residual: number;
}

/** What the coordinator learns anyway as it paces the rounds, kept in bounded memory. It sends nothing. */
export class History {
  readonly denials = new Denials();
  /** The latest round with a broadcast. */
  spokeAt = 0;
  private readonly firings = new Firings();
  private readonly audits: AuditRecord[] = [];
  private readonly periodic = new PeriodicEstimate();
  /** The epoch of the latest round, which outlives it here so that its last audit is not lost. */
  private epoch: Epoch | undefined;
  private residual: Residual | undefined;
  private firstRound = Infinity;
  private lastRound = -1;
  private quietSinceMs = 0;

  constructor(
    readonly state: RunState,
    private readonly heartbeatMs: number,
    private readonly nowMs: () => number = Date.now,
  ) {}

  onRound(round: number, fired: readonly number[]): void {
    this.catchUp();
    if (this.epoch !== this.state.epoch) this.denials.note(this.state.faults.entries, round);
    this.epoch = this.state.epoch!;
    this.firstRound = Math.min(this.firstRound, round);
    this.lastRound = round;
    if (fired.length > 0) this.spokeAt = round;
    this.quietSinceMs = this.nowMs();
    this.firings.record(round, fired, this.state.roster.members.length);
    this.periodic.countThrough(this.epoch, round);
  }

  /** At most the last `limit` rounds that have begun, from `from` on. */
  roundsFrom(from: number, limit: number): RoundRecord[] {
    const end = Math.max(this.lastRound + 1, this.state.round);
    const start = Math.max(from, this.firstRound, end - Math.min(limit, ROUNDS_KEPT));
    const records: RoundRecord[] = [];
    for (let round = start; round < end; round++)
      records.push({ round, graph: this.epoch!.group.graphAt(round) + 1, fired: this.firings.at(round) });
    return records;
  }

  auditsFrom(from: number): AuditRecord[] {
    this.catchUp();
    return this.audits.filter(({ round }) => round >= from);
  }

  get periodicCost(): Readonly<PeriodicCost> {
    this.catchUp();
    return this.periodic;
  }

  /** Notes what has happened since the latest round began: its audit, and heartbeats if it was long ago. */
  private catchUp(): void {
    const { epoch } = this;
    if (!epoch) return;
    const beats = Math.floor((this.nowMs() - this.quietSinceMs) / this.heartbeatMs);
    if (beats > 0) {
      this.quietSinceMs += beats * this.heartbeatMs;
      this.periodic.countHeartbeats(epoch, beats);
    }
    const residual = this.state.method?.residual;
    if (!residual || residual === this.residual) return;
    this.residual = residual;
    this.periodic.countAudit(epoch);
    if (this.audits.push({ round: this.lastRound, residual: residual.value }) > AUDITS_KEPT) this.audits.shift();
  }
}
