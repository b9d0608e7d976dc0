import { draw } from '../../math/random.js';
import type { Outage } from '../../math/schedule.js';
import type { AnnouncedFault, Departure, Fault, NamedLink, SilentFault } from '../settings.js';

export interface FaultEntry {
  id: number;
  fault: Fault;
  /** Set once a fault that happens at one moment has happened. */
  struck?: boolean;
}

export type Strike = FaultEntry & { fault: SilentFault | Departure };
export type Attacker = Extract<AnnouncedFault, { type: 'cut-busiest' }>;

export interface LinkOutage {
  outage: Outage;
  covers(a: string, b: string): boolean;
}

const STRIKE_TYPES = new Set<Fault['type']>(['reset', 'black-hole', 'delay', 'freeze', 'kill', 'leave']);

export const isStrike = (entry: FaultEntry): entry is Strike => STRIKE_TYPES.has(entry.fault.type);

function among(links: NamedLink[] | undefined): LinkOutage['covers'] {
  if (!links) return () => true;
  const pairs = new Set(links.map((link) => JSON.stringify(link.toSorted())));
  return (a, b) => pairs.has(JSON.stringify([a, b].sort()));
}

function outageOf(fault: AnnouncedFault, seed: number): LinkOutage | undefined {
  const always: Outage = { from: fault.from, until: fault.until, period: 1, downFor: 1, probability: 1, length: 1, seed: 0 };
  switch (fault.type) {
    case 'link-down':
      return { outage: always, covers: among([fault.link]) };
    case 'link-loss':
      return { outage: { ...always, probability: fault.probability, seed }, covers: among(fault.links) };
    case 'burst-loss':
      return { outage: { ...always, probability: fault.probability, length: fault.length, seed }, covers: among(fault.links) };
    case 'dos':
      return { outage: { ...always, period: fault.period, downFor: Math.round(fault.duty * fault.period) }, covers: among(fault.links) };
    case 'jam':
      return { outage: always, covers: (a, b) => a === fault.agent || b === fault.agent };
    case 'partition': {
      const groupOf = new Map(fault.groups.flatMap((group, g) => group.map((id) => [id, g] as const)));
      return { outage: always, covers: (a, b) => groupOf.get(a) !== groupOf.get(b) };
    }
    case 'cut-busiest':
      return undefined;
  }
}

/** The faults that are scheduled or in force. Each stands alone, so they stack and heal in any order. */
export class FaultBook {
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

  private announced(round: number): { id: number; fault: AnnouncedFault }[] {
    const announced = this.entries.filter((entry) => !isStrike(entry)) as { id: number; fault: AnnouncedFault }[];
    return announced.filter(({ fault }) => (fault.until ?? Infinity) > round);
  }

  outages(round: number): LinkOutage[] {
    return this.announced(round).flatMap(({ id, fault }) => outageOf(fault, Math.floor(draw(this.seed, id, 0) * 2 ** 31)) ?? []);
  }

  attackers(round: number): Attacker[] {
    return this.announced(round).flatMap(({ fault }) => (fault.type === 'cut-busiest' ? [fault] : []));
  }

  /** The earliest strike yet to happen. */
  nextStrike(): Strike | undefined {
    let next: Strike | undefined;
    for (const entry of this.entries) if (isStrike(entry) && !entry.struck && (!next || entry.fault.from < next.fault.from)) next = entry;
    return next;
  }
}
