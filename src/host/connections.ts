import type { Log } from '../output/log.js';
import type { Message } from '../protocol/messages.js';
import { HANDSHAKE_MS } from '../protocol/timing.js';
import { insist } from '../protocol/violation.js';
import type { CoordinatorMachine } from '../solver/coordinator-machine.js';
import type { CoordinatorRecord } from '../store/records.js';
import type { Channel, ChannelHandler } from './channel.js';
import type { Clock } from './clock.js';
import { Ledger } from './ledger.js';

/** How long the last frames get to leave the sockets before those are closed. */
const CLOSING_MS = 1000;

/** The coordinator, as its connections see it. */
export interface ConnectionsOwner {
  readonly clock: Clock;
  log: Log;
  drive(action: (machine: CoordinatorMachine) => void): void;
}

/** The coordinator's connections to its agents and their traffic, both by agent index. */
export class Connections {
  readonly ledgers: Ledger[];
  private readonly channels: (Channel | undefined)[] = [];

  constructor(
    private readonly owner: ConnectionsOwner,
    traffic: CoordinatorRecord['traffic'],
  ) {
    this.ledgers = traffic.map(({ sent, received }) => new Ledger(sent, received));
  }

  get open(): Channel[] {
    return this.channels.filter((channel) => channel !== undefined);
  }

  send(agent: number, message: Message): void {
    this.channels[agent]?.send(message);
  }

  /** Takes an authenticated connection, which belongs to no agent until its hello is accepted. */
  accept(channel: Channel, id: string, remoteHost?: string): void {
    const { owner } = this;
    const deadline = owner.clock.after(HANDSHAKE_MS, () => channel.close('no hello came', true));
    const greet = (machine: CoordinatorMachine, hello: Message): void => {
      insist(hello.kind === 'hello', 'an agent must say hello first');
      const index = machine.receive(id, hello);
      if (typeof index !== 'number') {
        owner.log('warn', 'turned an agent away', { agent: id, reason: index.reason });
        channel.handler.onMessage = () => {};
        return channel.send(index);
      }
      deadline.cancel();
      this.attach(channel, id, index);
      machine.admit(id, { ...hello, host: hello.host ?? remoteHost });
    };
    channel.handler = {
      onMessage: (hello) => owner.drive((machine) => greet(machine, hello)),
      onClose: (reason, blame) => this.logClosing(id, reason, blame),
    };
    channel.startHeartbeat();
  }

  /** Sends every agent the same last message. It settles once all have closed their connections, or after a moment. */
  async dismissAll(bye: Message<'bye' | 'suspend'>): Promise<void> {
    const closed = this.open.map((channel) => {
      channel.send(bye);
      return new Promise<void>((resolve) => (channel.handler = { onMessage() {}, onClose: () => resolve() }));
    });
    await Promise.race([Promise.all(closed), new Promise<void>((resolve) => this.owner.clock.after(CLOSING_MS, resolve))]);
  }

  onMessage(agent: number, message: Message): void {
    this.owner.drive((machine) => machine.onMessage(agent, message));
  }

  onClose({ channel, id, index }: Attached, reason: string, blame: boolean): void {
    this.logClosing(id, reason, blame);
    if (this.channels[index] === channel) this.detach(index);
  }

  private logClosing(id: string, reason: string, blame: boolean): void {
    if (blame) this.owner.log('warn', "closed an agent's connection", { agent: id, reason });
  }

  private attach(channel: Channel, id: string, index: number): void {
    if (this.channels[index]) {
      this.channels[index].close('the agent connected anew', true);
      this.detach(index);
    }
    this.channels[index] = channel;
    (this.ledgers[index] ??= new Ledger()).add(channel.meter);
    channel.handler = new Attached(this, index, id, channel);
  }

  private detach(index: number): void {
    this.channels[index] = undefined;
    this.owner.drive((machine) => machine.onDown(index));
  }
}

/** The handler of an admitted agent's channel. In a large simulation, closures in its place cost a cache miss each for every frame. */
class Attached implements ChannelHandler {
  constructor(
    private readonly connections: Connections,
    readonly index: number,
    readonly id: string,
    readonly channel: Channel,
  ) {}

  onMessage(message: Message): void {
    this.connections.onMessage(this.index, message);
  }

  onClose(reason: string, blame: boolean): void {
    this.connections.onClose(this, reason, blame);
  }
}
