import type { Message, PlannedLink, Stamp } from '../messages.js';
import { insist } from '../violation.js';

/** What the protocol keeps of an agent from one epoch to the next, and across a restart. */
export interface LinkMemory {
  stamp: Stamp;
  flows: [peer: number, flow: number[]][];
}

export const isLive = ({ settlement }: PlannedLink): boolean => settlement !== 'keep' && settlement !== 'drop';

export function checkPlan({ links, graphCount, outages = [], switching }: Message<'start'>, isPeer: (peer: number) => boolean): void {
  insist(
    links.every((link, position) => position === 0 || links[position - 1].peer < link.peer),
    'a plan is out of order',
  );
  for (const link of links) {
    insist(isPeer(link.peer), 'a plan names a stranger');
    insist(link.weights.length === graphCount && link.weights.every((weight) => weight >= 0), 'a plan has bad weights');
    insist(!link.ways || Object.values(link.ways).every(({ length }) => length === graphCount), 'a plan has bad directions');
    insist(
      (link.outages ?? []).every((outage) => outage < outages.length),
      'a plan names an unknown outage',
    );
  }
  const sequence = switching?.sequence ?? [0];
  insist(sequence.length > 0 && sequence.every((graph) => graph < graphCount), 'a plan names an unknown graph');
}

/** The flow on each link of a new plan, which is empty for none. A link that is no longer in the plan takes its flow with it. */
export function settledFlows(
  links: readonly PlannedLink[],
  memory: LinkMemory,
  offered: (peer: number) => Float64Array | undefined,
): ArrayLike<number>[] {
  const held = new Map(memory.flows);
  const none: number[] = [];
  return links.map(({ peer, settlement }) => {
    if (settlement === 'take') return offered(peer)?.map((flow) => -flow) ?? none;
    return settlement === 'give' || settlement === 'keep' ? (held.get(peer) ?? none) : none;
  });
}
