import type { Message, PriceMessage } from '../messages.js';
import { insist } from '../violation.js';
import type { Codec, Copies } from './codec.js';

/** Sends the whole signal as doubles. */
export class F64Codec implements Codec {
  private readonly message: Message<'price'>;

  constructor(private readonly copies: Copies) {
    this.message = { kind: 'price', values: copies.said };
  }

  say(signal: Float64Array): void {
    const { said } = this.copies;
    for (let d = 0; d < said.length; d++) said[d] = signal[d];
  }

  encode(link: number): PriceMessage {
    const { said, told } = this.copies;
    for (let d = 0, at = link * said.length; d < said.length; d++) told[at + d] = said[d];
    return this.message;
  }

  decode(link: number, { kind, values }: PriceMessage): void {
    insist(kind === 'price', 'a price came in the wrong codec');
    const { heard } = this.copies;
    for (let d = 0, at = link * values.length; d < values.length; d++) heard[at + d] = values[d];
  }
}
