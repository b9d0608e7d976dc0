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
  private upwards = false;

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

  /** Sweeps the mailboxes once, and returns how many messages it delivered. Each sweep begins where the last left the cache warm. */
  deliver(): number {
    const { first, next } = this;
    let delivered = 0;
    this.upwards = !this.upwards;
    for (let visited = 0; visited < first.length && this.waiting > 0; visited++) {
      const box = this.upwards ? visited : first.length - 1 - visited;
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
