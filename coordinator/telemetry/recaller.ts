import { setTimeout as sleep } from 'node:timers/promises';
import type { HostedCoordinator } from '../../src/host/coordinator.js';
import type { Message } from '../../src/protocol/messages.js';
import type { ValueOf } from '../../src/protocol/wire/fields.js';
import { history } from '../../src/solver/payloads.js';

/** Together with a probe's, this stays within the time that the dashboard gives a request. */
const PATIENCE_MS = 1500;
const CHECK_EVERY_MS = 4;

type Rounds = Omit<Message<'recall'>, 'kind' | 'ticket'>;
/** By position in the roster; empty for an agent that is not there. */
export type Histories = ValueOf<typeof history>[];

/** Asks the agents for their histories, one question at a time. */
export class Recaller {
  private tickets = 0;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(private readonly host: HostedCoordinator) {}

  /** Undefined unless every connected agent answers in time. */
  recall(rounds: Rounds): Promise<Histories | undefined> {
    const answers = this.queue.then(() => this.ask(rounds));
    this.queue = answers.catch(() => {});
    return answers;
  }

  /** True once all that the agents sent before this call has been handled, since a connection keeps its order. It learns nothing. */
  async flush(): Promise<boolean> {
    return (await this.recall({ from: 0, until: 0, stride: 1 })) !== undefined;
  }

  private async ask(rounds: Rounds): Promise<Histories | undefined> {
    const { host } = this;
    const { roster } = host.machine.state;
    const ticket = ++this.tickets;
    const asked = roster.present.filter(({ online }) => online);
    const awaited = (): boolean => asked.some(({ history: own, online }) => online && own?.ticket !== ticket);
    host.drive(() => asked.forEach(({ index }) => host.send(index, { kind: 'recall', ticket, ...rounds })));
    for (const giveUpAtMs = performance.now() + PATIENCE_MS; awaited() && performance.now() < giveUpAtMs;) await sleep(CHECK_EVERY_MS);
    return awaited()
      ? undefined
      : roster.members.map(({ history: own }) => (own?.ticket === ticket ? history.unpack(own.history) : { entries: [] }));
  }
}
