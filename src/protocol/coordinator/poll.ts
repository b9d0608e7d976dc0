import { TERM_BYTES } from '../masked-sum.js';
import type { Kind, Message } from '../messages.js';
import type { RunSettings } from '../settings.js';
import { checkDimension, insist } from '../violation.js';
import type { CoordinatorHost } from './host.js';
import type { Member, Roster } from './roster.js';

/** One question, and the kind of answer that it takes. With `only`, one agent is asked. */
interface Question {
  /** It may depend on the agent's position. */
  message: Message | ((position: number) => Message);
  kind: Kind;
  /** Throws a Violation for an answer that does not fit the question. */
  check(answer: Message, member: Member): void;
  only?: string;
}

/** A series of questions, each of which may depend on the answers so far. A regrouping abandons it where it stands. */
export type Inquiry<T = void> = Generator<Question, T, Message[]>;

/** The answers come in the order of the agents' indices. */
export function* ask<K extends Kind>(
  message: Question['message'],
  kind: K,
  check: (answer: Message<K>, member: Member) => void,
  only?: string,
): Inquiry<Message<K>[]> {
  return (yield { message, kind, check, only } as Question) as Message<K>[];
}

interface Open extends Question {
  awaited: Set<Member>;
  answers: Map<Member, Message>;
  inquiry: Inquiry;
}

/** Puts one question at a time to the agents that are online, and goes on once each has answered or gone offline. */
export class Poll {
  private open: Open | undefined;

  constructor(
    private readonly roster: Roster,
    private readonly settings: RunSettings,
    private readonly host: CoordinatorHost,
  ) {}

  run(inquiry: Inquiry, answers: Message[] = []): void {
    const { done, value: question } = inquiry.next(answers);
    if (done) return;
    const { message, only } = question;
    const asked = this.roster.present.filter(({ online, id }) => online && (only === undefined || id === only));
    this.open = { ...question, awaited: new Set(asked), answers: new Map(), inquiry };
    asked.forEach(({ index }, position) => this.host.send(index, typeof message === 'function' ? message(position) : message));
    if (asked.length === 0) this.close();
  }

  /** The answers also land on their members. */
  collect(asked: Omit<Message<'collect'>, 'kind'>): Inquiry<Message<'result'>[]> {
    const { dimension, constraints = [] } = this.settings;
    const termCount = dimension * (asked.totals?.limitsWithin === undefined ? 1 : 3);
    const usageCount = 2 * constraints.reduce((total, { each }) => total + (each ? dimension : 1), 0);
    const check = (result: Message<'result'>, member: Member): void => {
      checkDimension(dimension, result.allocation, result.excess);
      insist(!asked.totals || result.terms?.length === TERM_BYTES * termCount, 'a result lacks its terms');
      insist(!asked.usageUnit || result.usage?.length === TERM_BYTES * usageCount, 'a result lacks its usage');
      member.result = result;
    };
    for (const member of this.roster.present) member.result = undefined;
    // At the optimum all prices agree, so one agent's is enough, and the others keep theirs.
    return ask((position) => ({ kind: 'collect', ...asked, withPrice: position === 0 || undefined }), 'result', check);
  }

  /** An answer to a question that was withdrawn is ignored. */
  onAnswer(member: Member, answer: Message): void {
    if (this.open?.kind !== answer.kind || !this.open.awaited.has(member)) return;
    this.open.check(answer, member);
    this.open.answers.set(member, answer);
    this.excuse(member);
  }

  excuse(member: Member): void {
    if (this.open?.awaited.delete(member) && this.open.awaited.size === 0) this.close();
  }

  /** Goes on with the answers that are in. */
  close(): void {
    const { open } = this;
    this.cancel();
    if (!open) return;
    const inOrder = [...open.answers].sort(([a], [b]) => a.index - b.index);
    this.run(open.inquiry, inOrder.map(([, answer]) => answer));
  }

  cancel(): void {
    this.open = undefined;
  }
}
