import { randomBytes } from 'node:crypto';
import { HostedAgent, type SavedAgent } from '../host/agent.js';
import type { Cancellable } from '../host/clock.js';
import type { Attempt, Sockets } from '../host/sockets.js';
import type { Peer } from '../protocol/messages.js';
import { LONGEST_RETRY_MS } from '../protocol/timing.js';
import type { AgentMachine } from '../solver/agent-machine.js';
import type { Holding } from '../solver/memory.js';
import type { SimCoordinator } from './coordinator.js';
import type { Party, SimNetwork } from './network.js';
import { SimProcess } from './process.js';

/** Stand-ins of the size that real ones have on the wire. */
const FIRST_PORT = 40_000;
const PID = 0;
/** How long a dialler waits for a neighbour that has not yet been told of it. */
export const ANSWER_MS = LONGEST_RETRY_MS;
const REFUSED = 'the connection was refused';

const discard = (): void => {};

/** Whom an agent can dial. */
export interface Directory {
  readonly network: SimNetwork;
  readonly coordinator: SimCoordinator;
  readonly agents: ReadonlyMap<string, SimAgent>;
}

/** An agent's process on the virtual network. */
export class SimAgent extends SimProcess<SavedAgent> implements Sockets {
  host!: HostedAgent;
  readonly coordinatorUrl = 'ws://coordinator';
  /** Each life listens on another. */
  private port = FIRST_PORT;

  constructor(
    private readonly holding: Holding,
    private readonly directory: Directory,
  ) {
    super(holding.spec.id, directory.network);
  }

  get machine(): AgentMachine {
    return this.host.machine;
  }

  boot(): void {
    this.port++;
    this.host = new HostedAgent(this.holding, this.disk.record, {
      clock: this,
      sockets: this,
      disk: this.mountDisk(),
      log: discard,
      randomBytes,
      injectProcessFault: (order) => this.suffer(order),
      onStop: (error) => {
        if (error !== undefined) throw error;
        this.exit();
      },
    });
    this.host.start();
  }

  contact(): ReturnType<Sockets['contact']> {
    return { pid: PID, port: this.port, host: undefined };
  }

  linkKey(peer: Peer): Uint8Array {
    return peer.sealedKey;
  }

  dialCoordinator(attempt: Attempt): Cancellable {
    const { coordinator } = this.directory;
    return this.background(0, () => {
      if (!this.network.reaches(this, coordinator)) return attempt.onFailure(REFUSED);
      const { timing, connections } = coordinator.host;
      this.connect(attempt, { process: coordinator, timing, onOpen: (channel) => connections.accept(channel, this.name) });
    });
  }

  dialPeer({ id, port }: Peer, ownIndex: number, key: Uint8Array, attempt: Attempt): Cancellable {
    const target = this.directory.agents.get(id)!;
    const listening = (): boolean => target.port === port && this.network.reaches(this, target);
    const finish = (expected?: Uint8Array): void => {
      step = undefined;
      if (!expected || Buffer.compare(expected, key) !== 0 || !listening()) return attempt.onFailure(REFUSED);
      const { timing, links } = target.host;
      this.connect(attempt, { process: target, timing, onOpen: (channel) => links.accept(channel, ownIndex) });
    };
    // Undefined once the attempt is over.
    let step: Cancellable | undefined = this.background(0, () => {
      if (!listening()) return finish();
      step = this.background(ANSWER_MS, finish);
      const { host } = this;
      target.host.links.keyFor(ownIndex, (expected) => {
        // A process that has restarted meanwhile knows nothing of this attempt.
        if (this.host !== host) return;
        step?.cancel();
        // The answer may come from within the neighbour's machine, which must not be entered again.
        step &&= this.background(0, () => finish(expected));
      });
    });
    return {
      cancel() {
        step?.cancel();
        step = undefined;
      },
    };
  }

  private connect({ timing, onOpen }: Attempt, listener: Party): void {
    this.network.connect({ process: this, timing, onOpen }, listener);
  }
}
