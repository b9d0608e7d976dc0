import type { FaultEntry } from '../../../src/protocol/coordinator/fault-schedule.js';
import type { SwarmStatus } from '../../../src/solver/view.js';
import type { AuditRecord, RoundRecord } from '../../telemetry/history.js';
import type { Sample } from '../../telemetry/sample.js';
import type { Totals } from '../../telemetry/traffic.js';
import type { News } from '../../telemetry/update.js';

const KEPT = { rounds: 8192, audits: 4096, samples: 1500 };

export interface Link {
  ends: [string, string];
  /** `cut`: a fault aims at this very link, and a click heals it. */
  state: SwarmStatus['links'][number]['state'] | 'cut' | 'quarantined';
  faults: number[];
  data: number;
  total: number;
}

export const LINK_STATES: Record<Link['state'], string> = {
  up: 'active',
  idle: 'other graph',
  down: 'down',
  cut: 'cut',
  dead: 'lost',
  quarantined: 'quarantined',
};

const keyOf = (ends: readonly string[]): string => JSON.stringify(ends.toSorted());

/** What the coordinator sends replaces all that is held from the same round on. */
function merged<T extends { round: number }>(held: T[], fresh: T[], limit: number): T[] {
  return fresh.length === 0 ? held : [...held.filter(({ round }) => round < fresh[0].round), ...fresh].slice(-limit);
}

/** All that the page knows of one run. It outlives the coordinator's restarts. */
export class Swarm {
  news!: News;
  totals!: Totals;
  rounds: RoundRecord[] = [];
  audits: AuditRecord[] = [];
  samples: Sample[] = [];
  links: Link[] = [];
  /** Those in force or still to come. */
  faults: FaultEntry[] = [];

  get status(): SwarmStatus {
    return this.news.status;
  }

  /** The first round of which there may be more to learn. */
  get resumeFrom(): number {
    return Math.min(this.status.round, this.news.filledTo);
  }

  /** The round being shown: a paused swarm stands between two, and shows the one that it has run. */
  get shownRound(): RoundRecord | undefined {
    return this.status.phase === 'running' ? this.rounds.at(-1) : undefined;
  }

  get graph(): number {
    return this.shownRound?.graph ?? this.status.graph;
  }

  take(news: News): void {
    const { round, members, faults, links, quarantined } = news.status;
    this.news = news;
    this.rounds = merged(this.rounds, news.rounds, KEPT.rounds);
    this.audits = merged(this.audits, news.audits, KEPT.audits);
    this.samples = merged(this.samples, news.samples, KEPT.samples);
    this.faults = faults.filter(({ fault }) => !('until' in fault) || (fault.until ?? Infinity) > round);

    const bytes = new Map(news.links.map((entry) => [keyOf(entry.link), entry]));
    const cuts = this.faults.flatMap(({ id, fault }) =>
      fault.type === 'link-down' && fault.from <= round ? [{ id, key: keyOf(fault.link) }] : [],
    );
    this.links = links.map(({ link, state }, position) => {
      const key = keyOf(link);
      const own = cuts.filter((cut) => cut.key === key).map(({ id }) => id);
      const { data = 0, total = 0 } = bytes.get(key) ?? {};
      const working = news.graphsOfLinks[position].includes(this.graph) ? 'up' : 'idle';
      const shown = quarantined.some((found) => found.cut && keyOf(found.link) === key) ? 'quarantined' : state;
      return { ends: link, state: own.length > 0 ? 'cut' : shown === 'up' || shown === 'idle' ? working : shown, faults: own, data, total };
    });
    const order = new Map(members.map(({ id }, position) => [id, position]));
    this.links.sort(({ ends: x }, { ends: y }) => order.get(x[0])! - order.get(y[0])! || order.get(x[1])! - order.get(y[1])!);
  }
}

/** What the user has picked to look at. */
export interface Focus {
  agent: number | undefined;
  coordinate: number;
}
