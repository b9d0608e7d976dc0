import type { Message } from '../messages.js';
import type { Topic } from '../topic.js';
import type { Payload } from '../wire/fields.js';
import type { CoordinatorEffects } from './host.js';
import type { Member, Roster } from './roster.js';

/** Tickets repeat after this many questions, and so take one byte. */
const TICKETS = 128;

/** One question. With `only`, one agent is asked. */
interface Question {
  messageFor(member: Member, ticket: number): Message;
  /** Undefined for a message that does not answer this question. Throws a Violation for an answer that does not fit it. */
  read(message: Message, member: Member, ticket: number): unknown;
  only?: string;
}

/** A series of questions, each of which may depend on the answers so far. A regrouping abandons it where it stands. */
export type Inquiry<T = void> = Generator<Question, T, unknown[]>;

/** The answers come in the order of the agents' indices. The question may differ from one member to the next. */
export function* ask<Q extends object, A>(
  topic: Topic<Q, A>,
  question: NoInfer<Q> | ((member: Member) => NoInfer<Q>),
  check: (answer: A, member: Member) => void,
  only?: string,
): Inquiry<A[]> {
  const common = typeof question === 'function' ? undefined : topic.question.pack(question);
  const payloadFor = (member: Member): Payload => common ?? topic.question.pack((question as (member: Member) => Q)(member));
  return (yield {
    only,
    messageFor: (member, ticket) => ({ kind: 'ask', ticket, topic: topic.code, question: payloadFor(member) }),
    read(message, member, ticket) {
      if (message.kind !== 'answer' || message.ticket !== ticket) return undefined;
      const answer = topic.answer.unpack(message.answer);
      check(answer, member);
      return answer;
    },
  }) as A[];
}

export function* askForTallies(count: Message<'count'>): Inquiry {
  yield { messageFor: () => count, read: ({ kind }) => kind === 'tally' || undefined };
}

/** Puts one question at a time to the agents that are online, and goes on once each has answered or gone offline. */
export class Poll {
  private open: { question: Question; awaited: Set<Member>; answers: Map<Member, unknown>; inquiry: Inquiry } | undefined;
  private ticket = 0;

  constructor(
    private readonly roster: Roster,
    private readonly host: CoordinatorEffects,
  ) {}

  run(inquiry: Inquiry, answers: unknown[] = []): void {
    const { done, value: question } = inquiry.next(answers);
    if (done) return;
    const asked = this.roster.present.filter(({ online, id }) => online && (question.only ?? id) === id);
    this.ticket = (this.ticket + 1) % TICKETS;
    this.open = { question, awaited: new Set(asked), answers: new Map(), inquiry };
    for (const member of asked) this.host.send(member.index, question.messageFor(member, this.ticket));
    if (asked.length === 0) this.close();
  }

  /** An answer to a question that was withdrawn is ignored. */
  onAnswer(member: Member, message: Message): void {
    const answer = this.open?.awaited.has(member) ? this.open.question.read(message, member, this.ticket) : undefined;
    if (answer === undefined) return;
    this.open!.answers.set(member, answer);
    this.excuse(member);
  }

  excuse(member: Member): void {
    if (this.open?.awaited.delete(member) && this.open.awaited.size === 0) this.close();
  }

  /** Goes on with the answers that are in. */
  close(): void {
    const { open } = this;
    if (!open) return;
    this.cancel();
    const inOrder = [...open.answers].sort(([a], [b]) => a.index - b.index).map(([, answer]) => answer);
    this.run(open.inquiry, inOrder);
  }

  cancel(): void {
    this.open = undefined;
  }
}
