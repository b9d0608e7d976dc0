import { existsSync } from 'node:fs';
import { loadCost } from '../src/cost-loader/load.js';
import type { SavedAgent } from '../src/host/agent.js';
import type { Disk } from '../src/host/checkpointer.js';
import { messageOf } from '../src/output/errors.js';
import type { Log } from '../src/output/log.js';
import type { Holding } from '../src/solver/memory.js';
import type { AgentSpec } from '../src/solver/settings.js';
import type { CheckpointFile } from '../src/store/checkpoint.js';
import { digestOf, Fingerprint } from '../src/store/fingerprint.js';
import { agentFile, type AgentRecord, withInfiniteLimits } from '../src/store/records.js';

async function holdingOf(stored: AgentSpec): Promise<Holding> {
  const spec = withInfiniteLimits(stored);
  return { spec, cost: await loadCost(spec) };
}

/** An agent's checkpoint file. It holds the slice with its owner's changes, from which the cost is loaded again. */
export class AgentDisk implements Disk<SavedAgent> {
  private readonly file: CheckpointFile<AgentRecord>;
  private readonly digest: string;

  constructor(
    stateDir: string,
    private readonly slice: AgentSpec,
  ) {
    this.file = agentFile(stateDir, slice.id);
    this.digest = digestOf(slice);
  }

  async read(log: Log): Promise<SavedAgent | undefined> {
    const record = this.file.read(log);
    if (record === 'torn') log('warn', 'the checkpoint is torn; starting from the slice', { file: this.file.path });
    if (typeof record !== 'object') return undefined;
    if (this.isOfAnotherSlice(record)) return void log('info', 'the slice has been edited; starting from it');
    const { spec, unseen, sliceDigest, ...rest } = record;
    try {
      const holdings = { holding: await holdingOf(spec), unseen: unseen && (await holdingOf(unseen)) };
      // Without a digest nothing is known of the slice or of how the run ended, so the record counts in its own run alone.
      return { ...rest, ...holdings, ended: rest.ended || sliceDigest === undefined };
    } catch (error) {
      return void log('warn', 'the stored cost no longer loads; starting from the slice', { reason: messageOf(error) });
    }
  }

  write({ holding, unseen, ...rest }: SavedAgent, sync: boolean): void {
    this.file.write({ ...rest, spec: holding.spec, unseen: unseen?.spec, sliceDigest: this.digest }, sync);
  }

  /** Such a record would undo the edit. allot 0.1 kept the digest in a file of its own, if at all. */
  private isOfAnotherSlice({ sliceDigest }: AgentRecord): boolean {
    if (sliceDigest !== undefined) return sliceDigest !== this.digest;
    const path = `${this.file.path}.fingerprint`;
    return existsSync(path) && !new Fingerprint(path, this.slice).unchanged;
  }
}
