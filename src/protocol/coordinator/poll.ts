import type { Member } from './roster.js';

/** A question put to several agents, and what to do once each has answered or gone offline. */
export class Poll {
  private readonly awaited: Set<Member>;

  constructor(
    readonly answer: 'result' | 'tally',
    asked: readonly Member[],
    private readonly then: () => void,
  ) {
    this.awaited = new Set(asked);
  }

  excuse(member: Member): void {
    if (this.awaited.delete(member) && this.awaited.size === 0) this.then();
  }

  /** Goes on with the answers that are in. */
  close(): void {
    this.awaited.clear();
    this.then();
  }
}
