import type { Log } from '../src/log.js';
import type { Channel } from '../src/net/channel.js';
import { Ledger } from '../src/net/ledger.js';
import { NET_LIMITS } from '../src/net/limits.js';
import { startTimer } from '../src/net/timer.js';
import type { CoordinatorMachine } from '../src/protocol/coordinator/machine.js';
import type { Message } from '../src/protocol/messages.js';
import { insist } from '../src/protocol/violation.js';
import type { CoordinatorRecord } from '../src/store/records.js';

/** Lets last words leave the sockets before they are closed. */
const FAREWELL_MS = 1000;

/** Runs an action on the state machine, unless the run is over. */
export type Drive = (action: (machine: CoordinatorMachine) => void) => void;

/** The coordinator's connections to its agents and their traffic, both by agent index. */
export class Connections {
  readonly ledgers: Ledger[];
  private readonly channels: (Channel | undefined)[] = [];

  constructor(
    traffic: CoordinatorRecord['traffic'],
    private readonly drive: Drive,
    private readonly log: Log,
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
  accept(channel: Channel, id: string, remoteHost: string): void {
    const deadline = startTimer(NET_LIMITS.handshakeMs, () => channel.close('no hello came', true));
    const greet = (machine: CoordinatorMachine, hello: Message): void => {
      insist(hello.kind === 'hello', 'an agent must say hello first');
      const index = machine.receive(id, hello);
      if (typeof index !== 'number') {
        this.log('warn', 'turned an agent away', { agent: id, reason: index.reason });
        channel.handler.onMessage = () => {};
        return channel.send(index);
      }
      clearTimeout(deadline);
      this.attach(channel, id, index);
      machine.admit(id, { ...hello, host: hello.host ?? remoteHost });
    };
    channel.handler = {
      onMessage: (hello) => this.drive((machine) => greet(machine, hello)),
      onClose: (reason, blame) => this.logClosing(id, reason, blame),
    };
  }

  /** Says the same last word to every agent, and gives each a moment to hang up. */
  async dismissAll(farewell: Message<'bye'>): Promise<void> {
    const closed = this.open.map((channel) => {
      channel.send(farewell);
      return new Promise<void>((resolve) => (channel.handler = { onMessage() {}, onClose: () => resolve() }));
    });
    await Promise.race([Promise.all(closed), new Promise<void>((resolve) => startTimer(FAREWELL_MS, resolve))]);
  }

  private logClosing(id: string, reason: string, blame: boolean): void {
    if (blame) this.log('warn', "closed an agent's connection", { agent: id, reason });
  }

  private attach(channel: Channel, id: string, index: number): void {
    const lose = (): void => {
      this.channels[index] = undefined;
      this.drive((machine) => machine.onDown(index));
    };
    if (this.channels[index]) {
      this.channels[index].close('the agent connected anew', true);
      lose();
    }
    this.channels[index] = channel;
    (this.ledgers[index] ??= new Ledger()).add(channel.meter);
    channel.handler = {
      onMessage: (message) => this.drive((machine) => machine.onMessage(index, message)),
      onClose: (reason, blame) => {
        this.logClosing(id, reason, blame);
        if (this.channels[index] === channel) lose();
      },
    };
  }
}
