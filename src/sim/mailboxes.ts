import type { Message } from '../protocol/messages.js';

const NONE = -1;

/**
 * A queue for each process, in shared arrays that are reused. Emptying one process's queue at a time
 * brings its state into the cache once for all its messages, which is most of the cost in a large swarm.
 */
export class Mailboxes<Addressee extends { arrive(message: Message): void }> {
  private readonly first: number[] = [];
  private readonly last: number[] = [];
  private readonly next: number[] = [];
  private readonly addressees: Addressee[] = [];
  private readonly messages: Message[] = [];
  private free = NONE;
  private waiting = 0;

  /** Opens a mailbox, and returns its number. */
  open(): number {
    this.last.push(NONE);
    return this.first.push(NONE) - 1;
  }

  post(box: number, addressee: Addressee, message: Message): void {
    const slot = this.free === NONE ? this.next.length : this.free;
    if (slot === this.free) this.free = this.next[slot];
    this.next[slot] = NONE;
    this.addressees[slot] = addressee;
    this.messages[slot] = message;
    if (this.first[box] === NONE) this.first[box] = slot;
    else this.next[this.last[box]] = slot;
    this.last[box] = slot;
    this.waiting++;
  }

  /** Goes round the mailboxes once, and returns how many messages it delivered. */
  deliver(): number {
    const { first, next } = this;
    let delivered = 0;
    for (let box = 0; box < first.length && this.waiting > 0; box++) {
      for (let slot = first[box]; slot !== NONE; slot = first[box], delivered++) {
        first[box] = next[slot];
        next[slot] = this.free;
        this.free = slot;
        this.waiting--;
        this.addressees[slot].arrive(this.messages[slot]);
      }
    }
    return delivered;
  }
}
