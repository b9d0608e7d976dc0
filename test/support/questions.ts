/**
 * The questions of one topic in a list of `{from, to, message}`, and their answers, each with its payload decoded.
 * An answer names no topic, so it is matched by its ticket.
 */
export function exchangesOf(topic, frames) {
  const asks = frames.filter(({ message }) => message.kind === 'ask' && message.topic === topic.code);
  const answers = frames.filter(
    ({ from, message }) => message.kind === 'answer' && asks.some((ask) => ask.to === from && ask.message.ticket === message.ticket),
  );
  return {
    questions: asks.map((frame) => ({ frame, ...topic.question.unpack(frame.message.question) })),
    answers: answers.map((frame) => ({ frame, ...topic.answer.unpack(frame.message.answer) })),
  };
}
