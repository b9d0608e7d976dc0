/** What the processes keep in their state folders. */
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import type { LinkTally } from '../protocol/messages.js';
import type { Status } from '../protocol/settings.js';
import type { Counts } from '../protocol/traffic.js';
import type { AgentCheckpoint } from '../solver/agent-machine.js';
import type { AgentSpec } from '../solver/settings.js';
import type { CoordinatorCheckpoint } from '../solver/state.js';
import { CheckpointFile } from './checkpoint.js';

export interface AgentRecord extends Omit<AgentCheckpoint, 'holding' | 'unseen'> {
  /** As it stands, with its owner's changes. */
  spec: AgentSpec;
  unseen?: AgentSpec;
  /** Of the slice with which the agent was started. */
  sliceDigest?: string;
  tallies: LinkTally[];
}

export interface CoordinatorRecord {
  checkpoint: CoordinatorCheckpoint;
  /** Set once the run has ended. */
  ended?: Status;
  /** By agent index. */
  traffic: { sent: Counts; received: Counts }[];
  otherTraffic: Counts;
  seconds?: { startup: number; solve: number };
}

/** An id is free text, so a file name keeps only its plain characters, and a hash tells like names apart. */
export function fileNameOf(id: string): string {
  return `${id.replace(/[^\w-]+/g, '_').slice(0, 40)}-${createHash('sha256').update(id).digest('hex').slice(0, 8)}`;
}

export function agentFile(stateDir: string, id: string): CheckpointFile<AgentRecord> {
  return new CheckpointFile(join(stateDir, `agent-${fileNameOf(id)}.json`), 'allot-agent');
}

export function coordinatorFile(stateDir: string): CheckpointFile<CoordinatorRecord> {
  return new CheckpointFile(join(stateDir, 'coordinator.json'), 'allot-coordinator');
}

/** JSON writes an infinite limit as null. */
export function withInfiniteLimits<Part extends Partial<AgentSpec>>(part: Part): Part {
  return {
    ...part,
    ...(part.min && { min: part.min.map((min) => min ?? -Infinity) }),
    ...(part.max && { max: part.max.map((max) => max ?? Infinity) }),
    ...(part.events && { events: part.events.map(withInfiniteLimits) }),
  };
}
