import { type Payload, type Schema, type Shape, type Struct, struct } from './wire/fields.js';

/** A kind of question that a solver puts to its agents, with the shapes of the question and of its answer. */
export interface Topic<Question, Answer> {
  /** Its number on the wire, which no other topic has. */
  code: number;
  question: Schema<Question>;
  answer: Schema<Answer>;
}

export type QuestionOf<T> = T extends { question: Schema<infer Question> } ? Question : never;
export type AnswerOf<T> = T extends { answer: Schema<infer Answer> } ? Answer : never;

export function topic<Q extends Shape, A extends Shape>(code: number, question: Q, answer: A): Topic<Struct<Q>, Struct<A>> {
  return { code, question: struct(question), answer: struct(answer) };
}

/** An agent's side of a topic: its code, and what turns a question's payload into the answer's. */
export type Handler<Context> = [code: number, answer: (question: Payload, context: Context) => Payload];

export function handler<Q, A, Context>(
  { code, question, answer }: Topic<Q, A>,
  reply: (asked: Q, context: Context) => A,
): Handler<Context> {
  return [code, (asked, context) => answer.pack(reply(question.unpack(asked), context))];
}
