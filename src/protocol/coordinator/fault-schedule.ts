import { draw } from '../../math/random.js';
import {
  type AnnouncedFault,
  attackerOf,
  type Departure,
  distortionOf,
  type Fault,
  isAnnounced,
  outageOf,
  type SilentFault,
} from '../faults/index.js';
import type { Attacker, LinkDistortion, LinkOutage } from '../faults/kind.js';

export type { Attacker, LinkOutage };

export interface FaultEntry {
  id: number;
  fault: Fault;
  /** Set once a fault that happens at one moment has happened. */
  struck?: boolean;
}

/** A fault that happens at one moment. */
export type Strike = FaultEntry & { fault: SilentFault | Departure };

export const isStrike = (entry: FaultEntry): entry is Strike => !isAnnounced(entry.fault);

/** The faults that are scheduled or in force. Each stands alone, so they stack and heal in any order. */
export class FaultSchedule {
  constructor(
    public entries: FaultEntry[],
    /** An id is never used twice, so that an old order to heal ends no new fault. */
    public nextId: number,
    private readonly seed: number,
  ) {}

  add(fault: Fault): FaultEntry {
    const entry = { id: this.nextId++, fault };
    this.entries.push(entry);
    return entry;
  }

  remove(id: number): void {
    this.entries = this.entries.filter((entry) => entry.id !== id);
  }

  /** Forgets the announced faults that have run out by `round`, and returns what is left. */
  prune(round: number): FaultEntry[] {
    return (this.entries = this.entries.filter(({ fault }) => !isAnnounced(fault) || (fault.until ?? Infinity) > round));
  }

  private seedOf(id: number): number {
    return Math.floor(draw(this.seed, id, 0) * 2 ** 31);
  }

  /** Those in force in `round`, or still to come. */
  private announced(round: number): { id: number; fault: AnnouncedFault }[] {
    return this.entries.flatMap(({ id, fault }) => (isAnnounced(fault) && (fault.until ?? Infinity) > round ? [{ id, fault }] : []));
  }

  outages(round: number): LinkOutage[] {
    return this.announced(round).flatMap(({ id, fault }) => outageOf(fault, this.seedOf(id)) ?? []);
  }

  distortions(round: number): LinkDistortion[] {
    return this.announced(round).flatMap(({ id, fault }) => distortionOf(fault, this.seedOf(id)) ?? []);
  }

  attackers(round: number): Attacker[] {
    return this.announced(round).flatMap(({ fault }) => attackerOf(fault) ?? []);
  }

  awaitsReturn(agent: string): boolean {
    return this.entries.some(({ fault }) => fault.type === 'rejoin' && fault.agent === agent);
  }

  /** The last round in which an agent rejoins, or leaves as an event, or else −1. A run does not end before it. */
  get lastMove(): number {
    const isAwaited = (fault: Fault): boolean => fault.type === 'rejoin' || (fault.type === 'leave' && fault.awaited === true);
    return this.entries.reduce((last, { fault }) => (isAwaited(fault) ? Math.max(last, fault.from) : last), -1);
  }

  /** The earliest strike yet to happen. */
  nextStrike(): Strike | undefined {
    let next: Strike | undefined;
    for (const entry of this.entries) if (isStrike(entry) && !entry.struck && (!next || entry.fault.from < next.fault.from)) next = entry;
    return next;
  }
}
