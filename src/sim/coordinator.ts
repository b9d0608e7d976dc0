import { type CoordinatorSetup, HostedCoordinator } from '../host/coordinator.js';
import type { Log } from '../output/log.js';
import { LINK_KEY_BYTES } from '../protocol/messages.js';
import type { CoordinatorMachine } from '../solver/coordinator-machine.js';
import type { Outcome } from '../solver/result.js';
import type { CoordinatorHost } from '../solver/supervisor.js';
import type { CoordinatorRecord } from '../store/records.js';
import type { SimNetwork } from './network.js';
import { SimProcess } from './process.js';

const FIRST_RUN = 2 ** 31;

/** The checkpoint shares its objects with the machine, which goes on changing them. */
const copyOf = (record: CoordinatorRecord): CoordinatorRecord => ({ ...record, checkpoint: structuredClone(record.checkpoint) });

export interface CoordinatorObservers extends Pick<CoordinatorHost, 'onOpen' | 'onRound' | 'onTrace'> {
  onLog?: Log;
}

/** The coordinator's process on the virtual network. If its disk is lost, the next life begins a new run. */
export class SimCoordinator extends SimProcess<CoordinatorRecord> {
  host!: HostedCoordinator;
  private runs = 0;
  private begun = false;

  constructor(
    network: SimNetwork,
    private readonly setup: Omit<CoordinatorSetup, 'saved' | 'awaitsAll'>,
    private readonly observers: CoordinatorObservers,
    private readonly onOutcome: (outcome: Outcome) => void,
  ) {
    super('coordinator', network);
  }

  get machine(): CoordinatorMachine {
    return this.host.machine;
  }

  boot(): void {
    const { onOpen, onRound, onTrace, onLog } = this.observers;
    // Nobody eavesdrops here, so a key need only be as long as a real one, and tell one run from another.
    const key = new Uint8Array(LINK_KEY_BYTES);
    this.host = new HostedCoordinator(
      { ...this.setup, saved: this.disk.record && copyOf(this.disk.record), awaitsAll: !this.begun },
      {
        clock: this,
        disk: this.mountDisk(copyOf),
        log: (level, message, details) => onLog?.(level, message, details),
        newRun: () => FIRST_RUN + this.runs++,
        sealedLinkKey: () => key,
        injectProcessFault: (order) => {
          this.network.leaveFastPath();
          this.soon(() => this.suffer(order));
        },
        onOpen: () => {
          this.begun = true;
          onOpen?.();
        },
        onRound,
        onTrace,
        report: (outcome, last) => this.report(outcome, last),
        onFailure(error) {
          throw error;
        },
      },
    );
    new DataView(key.buffer).setUint32(0, this.machine.state.run);
  }

  private report(outcome: Outcome, last: boolean): void {
    if (!this.alive) return;
    this.onOutcome(outcome);
    if (!last) return;
    for (const channel of this.host.connections.open) channel.send({ kind: 'bye' });
    this.exit();
  }
}
