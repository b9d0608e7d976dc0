import type { Epoch } from '../../src/protocol/coordinator/epoch.js';
import type { Message } from '../../src/protocol/messages.js';
import { wireSize } from '../../src/protocol/traffic.js';
import { frameSize } from '../../src/protocol/wire/frame.js';

/** A longer stretch, such as all that came before a restart, is judged by this many of its last rounds. */
const MAX_ROUNDS_COUNTED = 10_000;

export interface PeriodicCost {
  /** How often a link carried a price each way. */
  exchanges: number;
  controlBytes: number;
}

/** The side that dialled masks its frames: an agent towards the coordinator, and one end of each link. */
const fromCoordinator = (message: Message): number => wireSize(frameSize(message), false);
const fromAgent = (message: Message): number => wireSize(frameSize(message), true);
export const bothWays = (message: Message): number => fromCoordinator(message) + fromAgent(message);

/** What an audit adds to one agent's round. */
function auditBytes(audit: Message<'audit'>, steer?: Message<'steer'>): number {
  const tick = { expected: 1, skip: 0, graph: 0 };
  const check = fromCoordinator({ kind: 'check', lookBack: 0, ...tick }) - fromCoordinator({ kind: 'tick', ...tick });
  return check + fromAgent(audit) + fromCoordinator({ kind: 'order', order: steer?.order ?? [] });
}

/** What the same rounds, on the same links, would have cost with the periodic trigger, the f64 codec and lock-step. */
export class PeriodicEstimate implements PeriodicCost {
  exchanges = 0;
  controlBytes = 0;
  private countedTo = 0;
  private audits = 0;
  private epoch: Epoch | undefined;
  /** The cost of a round by graph, valid while no fault takes a link down. */
  private byGraph: PeriodicCost[] = [];

  /** Counts every round up to and including `round`, the silent ones too. */
  countThrough(epoch: Epoch, round: number): void {
    if (epoch !== this.epoch) this.byGraph = [];
    this.epoch = epoch;
    const { group } = epoch;
    const length = round + 1 - this.countedTo;
    const counted = Math.min(length, MAX_ROUNDS_COUNTED);
    for (let k = round + 1 - counted; k <= round; k++) {
      const graph = group.graphAt(k);
      const cost = group.schedule.followsGraph ? (this.byGraph[graph] ??= this.costOf(epoch, k, graph)) : this.costOf(epoch, k, graph);
      this.exchanges += Math.round((cost.exchanges * length) / counted);
      this.controlBytes += Math.round((cost.controlBytes * length) / counted);
    }
    this.countedTo = Math.max(this.countedTo, round + 1);
  }

  /** Encoding every agent's audit again would slow the rounds, so the agents take turns to stand for all. */
  countAudit({ audits, group: { members }, lastSteer }: Epoch): void {
    const audit = audits.get(members[this.audits++ % members.length].index);
    if (audit) this.controlBytes += members.length * auditBytes(audit, lastSteer);
  }

  /** A periodic swarm at rest would keep its connections alive too. */
  countHeartbeats({ group }: Epoch, beats: number): void {
    const connections = group.members.length + group.links.filter((link) => link.live).length;
    this.controlBytes += beats * connections * bothWays({ kind: 'heartbeat' });
  }

  private costOf({ group }: Epoch, round: number, graph: number): PeriodicCost {
    const doneBytes = fromAgent({ kind: 'done', promise: 0 });
    let linkEnds = 0;
    let controlBytes = 0;
    for (const { index } of group.members) {
      let expected = 0;
      for (const link of group.linksOf[index]) if (group.schedule.weight(link, round, graph) > 0) expected++;
      linkEnds += expected;
      controlBytes += fromCoordinator({ kind: 'tick', expected, skip: 0, graph }) + doneBytes;
    }
    return { exchanges: linkEnds / 2, controlBytes };
  }
}
