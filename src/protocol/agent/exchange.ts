import type { Links } from '../../methods/method.js';
import type { Observation } from '../../methods/triggers/trigger.js';
import { norm } from '../../math/vector.js';
import type { Codec, Copies } from '../codecs/codec.js';
import { codecs } from '../codecs/index.js';
import type { PriceMessage } from '../messages.js';
import type { CodecName } from '../settings.js';

/** What an agent has said and heard, and which neighbours are behind. Both ends of a link that is up hold the same pair of prices. */
export class Exchange implements Copies, Observation {
  readonly heard: Float64Array;
  readonly told: (Float64Array | undefined)[];
  error = 0;
  saidNorm = 0;
  pullNorm = 0;
  neighbourGap = -1;

  private codec: Codec;
  /** Vectors that `told` has done with. */
  private readonly spareCopies: Float64Array[] = [];
  /** Whether `pullNorm` and `neighbourGap` belong to the present prices and weights. */
  private measured = false;

  constructor(
    readonly said: Float64Array,
    private readonly links: Links,
    private readonly dimension: number,
    private readonly codecName: CodecName,
  ) {
    this.heard = links.heard;
    this.told = new Array<undefined>(links.count).fill(undefined);
    this.codec = new codecs[codecName](this);
  }

  /** Returns to the start, before anything was said. Every agent does so in the same round, and then broadcasts. */
  forget(): void {
    this.said.fill(0);
    this.heard.fill(0);
    this.told.fill(undefined);
    this.codec = new codecs[this.codecName](this);
    this.measured = false;
  }

  setWeight(link: number, weight: number): void {
    if (weight !== this.links.weights[link]) this.measured = false;
    this.links.weights[link] = weight;
  }

  /** Sets ŝ to the signal, within `precision`. */
  say(signal: Float64Array, precision: number): void {
    for (let link = 0; link < this.told.length; link++) if (!this.told[link] && this.links.weights[link] === 0) this.leaveBehind(link);
    this.error = this.codec.say(signal, precision);
    this.saidNorm = norm(this.said);
    this.measured = false;
  }

  /** What to send on a link: this round's broadcast, or the latest that it missed while it was down. */
  messageFor(link: number, fired: boolean): PriceMessage | undefined {
    const copy = this.told[link];
    if (!copy) return fired ? this.codec.broadcast : undefined;
    if (this.links.weights[link] === 0) return undefined;
    const message = this.codec.catchUp(link);
    this.spareCopies.push(copy);
    this.told[link] = undefined;
    return message;
  }

  hear(link: number, message: PriceMessage): void {
    this.codec.decode(link, message);
    this.measured = false;
  }

  /** Sums in the order of the links, never of arrival, so that every run gives the same bits. */
  observation(): Observation {
    if (this.measured) return this;
    const { said, heard } = this;
    const { count, weights } = this.links;
    let gapSquares = 0;
    let pullSquares = 0;
    let linksUp = 0;
    for (let link = 0; link < count; link++) if (weights[link] > 0) linksUp++;
    for (let d = 0; d < said.length; d++) {
      let pull = 0;
      for (let link = 0; link < count; link++) {
        const gap = weights[link] > 0 ? said[d] - heard[link * said.length + d] : 0;
        pull += weights[link] * gap;
        gapSquares += gap * gap;
      }
      if (d < this.dimension) pullSquares += pull * pull;
    }
    this.pullNorm = Math.sqrt(pullSquares);
    this.neighbourGap = linksUp > 0 ? Math.sqrt(gapSquares / linksUp) : -1;
    this.measured = true;
    return this;
  }

  private leaveBehind(link: number): void {
    const copy = (this.told[link] = this.spareCopies.pop() ?? new Float64Array(this.said.length));
    copy.set(this.said);
    this.codec.leaveBehind(link);
  }
}
