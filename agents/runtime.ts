import { randomBytes } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { CostError } from '../src/cost-loader/cost-error.js';
import { HostedAgent, type SavedAgent } from '../src/host/agent.js';
import type { Channel } from '../src/host/channel.js';
import type { Cancellable } from '../src/host/clock.js';
import type { Attempt, Sockets } from '../src/host/sockets.js';
import { systemClock } from '../src/net/clock.js';
import { dial } from '../src/net/dial.js';
import { type Key, ownerKey, toggleSeal } from '../src/net/keys.js';
import { NET_LIMITS } from '../src/net/limits.js';
import { type Address, Listener } from '../src/net/listener.js';
import { OWNER_IDENTITY, OWNER_TIMING } from '../src/net/owner.js';
import { injectProcessFault } from '../src/net/process-faults.js';
import { hostAndPort, type Tls } from '../src/net/websocket.js';
import { InputError, messageOf } from '../src/output/errors.js';
import type { Log } from '../src/output/log.js';
import { isModule } from '../src/problem/costs/user-module.js';
import type { FaultOrder, Peer } from '../src/protocol/messages.js';
import { insist } from '../src/protocol/violation.js';
import { loadHolding } from '../src/rule-loader/load.js';
import { AgentHistory } from '../src/solver/history.js';
import type { Holding } from '../src/solver/memory.js';
import type { AgentSpec } from '../src/solver/settings.js';
import { type AgentChanges, amend } from './amend.js';
import { AgentDisk } from './disk.js';
import { type Change, Probation, verdictOn } from './probation.js';

export interface RuntimeOptions {
  spec: AgentSpec;
  coordinator: string;
  /** Asked before each attempt to connect; undefined while there is none yet. */
  key(): Key | undefined;
  listen: Address;
  /** How neighbours reach this agent. By default: the address that the coordinator sees, and the port listened on. */
  advertise?: Partial<Address>;
  stateDir?: string;
  tls?: Tls;
  log: Log;
  /** The process is someone else's program, which no fault may kill or freeze. */
  embedded?: boolean;
  /** The swarm has come to rest at an optimum. */
  onOptimum?(allocation: number[], price: number[]): void;
  /** A change that was accepted has been taken back. */
  onWithdrawal?(changes: AgentChanges, error: Error): void;
}

/** An agent in a real process: WebSockets, a port for its neighbours and its owner, and a checkpoint file. */
export class AgentRuntime implements Sockets {
  readonly host: HostedAgent;
  /** Settles when the agent's part in the run is over. */
  readonly ended: Promise<void>;
  private listener!: Listener;
  private key: Key | undefined;
  private changes: Promise<unknown> = Promise.resolve();
  private probation: Probation | undefined;
  private undone: Change[] = [];

  private constructor(
    private readonly options: RuntimeOptions,
    holding: Holding,
    disk: AgentDisk | undefined,
    saved: SavedAgent | undefined,
  ) {
    const { log, embedded, onOptimum } = options;
    const ignore = ({ type }: FaultOrder): void => log('warn', 'ignored a fault that would strike the whole program', { fault: type });
    let settle: (error: unknown) => void;
    this.ended = new Promise((resolve, reject) => (settle = (error) => (error === undefined ? resolve() : reject(error))));
    this.host = new HostedAgent(holding, saved, {
      clock: systemClock,
      sockets: this,
      disk,
      log,
      randomBytes,
      history: new AgentHistory(),
      injectProcessFault: embedded ? ignore : injectProcessFault,
      onOptimum: (allocation, price) => {
        const { probation } = this;
        this.probation = undefined;
        probation?.pass();
        // An owner hears that its change is accepted before it hears the allocation.
        if (probation) setImmediate(() => onOptimum?.(allocation, price));
        else onOptimum?.(allocation, price);
      },
      withdraw: (error) => this.withdraw(error),
      onStop: (error) => {
        this.probation?.pass();
        this.listener.close();
        settle(error);
      },
    });
  }

  static async start(options: RuntimeOptions): Promise<AgentRuntime> {
    const { spec, stateDir, log } = options;
    const disk = stateDir === undefined ? undefined : new AgentDisk(stateDir, spec);
    const holding = await loadHolding(spec);
    const runtime = new AgentRuntime(options, holding, disk, await disk?.read(log));
    await runtime.listen();
    runtime.host.start();
    return runtime;
  }

  get port(): number {
    return this.listener.port;
  }

  get coordinatorUrl(): string {
    return this.options.coordinator;
  }

  /** Changes apply in the order in which they were asked for. */
  async change(changes: AgentChanges, remote = false): Promise<void> {
    const change = { changes, remote };
    await this.inTurn(() => this.apply(change));
    if (this.host.serving && this.host.inRun && this.probation?.changes.includes(change)) await verdictOn(change);
  }

  contact(): ReturnType<Sockets['contact']> {
    const { advertise } = this.options;
    return { pid: process.pid, port: advertise?.port ?? this.port, host: advertise?.host };
  }

  linkKey(peer: Peer, run: number): Key {
    return toggleSeal(peer.sealedKey, this.key!, run, peer.id);
  }

  dialCoordinator(attempt: Attempt): Cancellable | undefined {
    const { coordinator: url, spec, tls } = this.options;
    const key = (): Key => this.readKey() ?? this.key!;
    return this.readKey() && dial({ url, identity: spec.id, key, maxFrameBytes: NET_LIMITS.controlFrameBytes, tls }, attempt);
  }

  dialPeer({ host, port }: Peer, ownIndex: number, key: Key, attempt: Attempt): Cancellable | undefined {
    if (host === undefined || port === undefined) return undefined;
    const { tls } = this.options;
    const url = `${tls?.cert ? 'wss' : 'ws'}://${hostAndPort(host, port)}`;
    return dial({ url, identity: String(ownIndex), key: () => key, maxFrameBytes: NET_LIMITS.peerFrameBytes, tls }, attempt);
  }

  /** Undefined if there is none now. The last one that was read is kept. */
  private readKey(): Key | undefined {
    try {
      const key = this.options.key();
      return key && (this.key = key);
    } catch (error) {
      return void this.host.fail(error);
    }
  }

  private inTurn(work: () => Promise<void>): Promise<void> {
    const done = this.changes.then(work);
    this.changes = done.catch(() => {});
    return done;
  }

  /** Changes that a withdrawal has undone come first, so that the order is kept. */
  private async apply(change?: Change): Promise<void> {
    do {
      for (const undone of this.undone.splice(0)) await this.apply(undone).catch((cause) => this.refuse(undone, cause));
    } while (change && !(await this.attempt(change)));
  }

  /** False if a welcome, a new period or a withdrawal came while the cost was loading. */
  private async attempt(change: Change): Promise<boolean> {
    const { host } = this;
    const { changes, remote } = change;
    const { inRun, machine } = host;
    const { held, opening } = machine;
    const amended = await amend(held.spec, changes, remote);
    // A change that makes sense only on top of earlier ones takes them along into a fresh run.
    const reopened = inRun || opening === held ? amended : await amend(opening.spec, changes, remote).catch(() => amended);
    if (host.machine !== machine || machine.held !== held || machine.opening !== opening || host.inRun !== inRun) return false;
    const probation = this.presentProbation ?? (isModule(amended.spec.cost) ? new Probation(machine.checkpoint()) : undefined);
    const note = (): void => void (this.probation = probation)?.changes.push(change);
    try {
      host.change(amended, reopened);
    } catch (error) {
      // The machine has taken the change, and the cost failed as it was first read.
      if (machine.held !== held) {
        note();
        host.fail(error);
      }
      throw error;
    }
    note();
    return true;
  }

  /** Changes do not outlast their run, so those of an earlier one must not be made again. */
  private get presentProbation(): Probation | undefined {
    const { run } = this.host;
    return run === undefined || (this.probation?.before?.run ?? run) === run ? this.probation : undefined;
  }

  /** Takes back the change that made the cost fail, and keeps the others. */
  private withdraw(error: CostError): boolean {
    const { presentProbation: probation, host } = this;
    if (!probation) return false;
    const { suspect } = probation;
    this.probation = undefined;
    this.undone = probation.changes.filter((change) => change !== suspect);
    host.rollBack(probation.before, error);
    this.refuse(suspect, error);
    void this.inTurn(() => this.apply()).then(() => host.stopped || host.start());
    return true;
  }

  private refuse({ changes, answer }: Change, cause: unknown): void {
    const refusal = new InputError(`${messageOf(cause)} The change has been taken back.`, { cause });
    this.options.log('warn', 'a change was refused', { reason: refusal.message });
    if (answer) answer(refusal);
    else setImmediate(() => this.options.onWithdrawal?.(changes, refusal));
  }

  private async listen(): Promise<void> {
    const { listen, tls, log } = this.options;
    const { timing, others, links } = this.host;
    this.listener = await Listener.open({
      address: listen,
      timing,
      tls,
      others,
      maxFrameBytes: NET_LIMITS.peerFrameBytes,
      keyFor: (identity) => this.keyFor(identity),
      onOpen: (channel, identity) => (identity === OWNER_IDENTITY ? this.serveOwner(channel) : links.accept(channel, Number(identity))),
      log,
      onRequest: (request, response) => this.answerHealth(request, response),
    });
  }

  /** A neighbour's identity is its index. */
  private async keyFor(identity: string): Promise<Key | undefined> {
    if (identity === OWNER_IDENTITY) return this.key && ownerKey(this.key);
    return /^\d+$/.test(identity) ? new Promise((resolve) => this.host.links.keyFor(Number(identity), resolve)) : undefined;
  }

  private answerHealth({ url }: IncomingMessage, response: ServerResponse): void {
    response.statusCode = url === '/healthz' ? 200 : url === '/readyz' ? (this.host.control.connected ? 200 : 503) : 404;
    response.sendDate = false;
    response.setHeader('Connection', 'close').end();
  }

  private serveOwner(channel: Channel): void {
    const apply = async (json: string): Promise<void> => this.change(JSON.parse(json), true);
    channel.startHeartbeat(OWNER_TIMING);
    channel.handler = {
      onMessage(message) {
        insist(message.kind === 'change', 'an owner may send only changes');
        apply(message.changes).then(
          () => channel.send({ kind: 'changed' }),
          (error) => channel.send({ kind: 'changed', error: messageOf(error) }),
        );
      },
      onClose: (reason, blame) => blame && this.options.log('warn', "closed an owner's connection", { reason }),
    };
  }
}
