import type { Message, PriceMessage } from '../messages.js';
import { insist } from '../violation.js';
import type { Codec, Copies } from './codec.js';

/** Sends the whole signal as doubles, so it needs no memory of what a neighbour has. */
export class F64Codec implements Codec {
  readonly broadcast: Message<'price'>;

  constructor(private readonly copies: Copies) {
    this.broadcast = { kind: 'price', values: copies.said };
  }

  leaveBehind(): void {}

  say(signal: Float64Array): number {
    this.copies.said.set(signal);
    return 0;
  }

  catchUp(): PriceMessage {
    return this.broadcast;
  }

  decode(link: number, { kind, values }: PriceMessage): void {
    insist(kind === 'price', 'a price came in the wrong codec');
    this.copies.heard.set(values, link * values.length);
  }
}
