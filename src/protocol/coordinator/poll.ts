import type { Message } from '../messages.js';
import { insist } from '../violation.js';
import type { CoordinatorHost } from './host.js';
import type { Member } from './roster.js';
import type { RunState } from './state.js';

/** Puts one question at a time to every agent that is online, and goes on once each has answered or gone offline. */
export class Poll {
  private open: { question: Message<'collect' | 'count'>; awaited: Set<Member>; then: () => void } | undefined;

  constructor(
    private readonly state: RunState,
    private readonly host: CoordinatorHost,
  ) {}

  /** The answers also land on their members. */
  collect(withRoom: boolean, then: (results: Message<'result'>[]) => void): void {
    const { present } = this.state.roster;
    for (const member of present) member.result = undefined;
    this.ask({ kind: 'collect', withRoom: withRoom || undefined }, () => then(present.flatMap((member) => member.result ?? [])));
  }

  count(last: boolean, optimal: boolean, then: () => void): void {
    this.ask({ kind: 'count', last, optimal: optimal || undefined }, then);
  }

  onResult(member: Member, result: Message<'result'>): void {
    if (this.open?.question.kind !== 'collect') return;
    const { allocation, price, excess, roomAbove, roomBelow } = result;
    const { dimension } = this.state.settings;
    insist(
      [allocation, price, excess, roomAbove, roomBelow].every((vector) => !vector || vector.length === dimension),
      'a result has the wrong dimension',
    );
    insist(!this.open.question.withRoom || (!!roomAbove && !!roomBelow), 'a result lacks what was asked for');
    member.result = result;
    this.excuse(member);
  }

  onTally(member: Member): void {
    if (this.open?.question.kind === 'count') this.excuse(member);
  }

  excuse(member: Member): void {
    if (this.open?.awaited.delete(member) && this.open.awaited.size === 0) this.close();
  }

  /** Goes on with the answers that are in. */
  close(): void {
    const { open } = this;
    this.cancel();
    open?.then();
  }

  cancel(): void {
    this.open = undefined;
  }

  private ask(question: Message<'collect' | 'count'>, then: () => void): void {
    const asked = this.state.roster.present.filter((member) => member.online);
    this.open = { question, awaited: new Set(asked), then };
    // At the optimum all prices agree, so one agent's is enough, and the others keep theirs.
    asked.forEach(({ index }, position) =>
      this.host.send(index, question.kind === 'collect' && position === 0 ? { ...question, withPrice: true } : question),
    );
    if (asked.length === 0) this.close();
  }
}
