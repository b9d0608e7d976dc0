import { draw } from '../../math/random.js';
import { carve, distance, norm, sum } from '../../math/vector.js';
import type { Codec } from '../codecs/codec.js';
import { codecs } from '../codecs/index.js';
import type { PlannedLink, PriceMessage } from '../messages.js';
import type { CodecName } from '../settings.js';
import { insist } from '../violation.js';
import { OVERFLOW } from '../wire/level.js';
import { Reception } from './reception.js';

export interface ExchangeOptions {
  /** By link, the only entries that it carries. In the others the neighbour counts as having said what this agent did, so they show no gap. */
  carried?: readonly (readonly number[])[];
  /** Room for `said` and `heard`, for an iteration that moves them itself between broadcasts. */
  copies?: Float64Array;
  /** Puts a `Reception` on each link. Lookahead must rewind their `state`. `index` is the agent's own. */
  receiving?: { state: Float64Array; index: number };
}

/** What an agent has said and heard, and which neighbours are behind. Unless a fault distorts them, both ends of a link that is up hold the same pair of prices. */
export class Exchange {
  readonly said: Float64Array;
  readonly heard: Float64Array;
  /** By link: its weight in this round, which is 0 while it is down. On a directed link it is the inward one. */
  readonly weights: Float64Array;
  readonly outWeights: Float64Array;
  readonly told: (Float64Array | undefined)[];
  error = 0;
  saidNorm = 0;
  pullNorm = 0;
  neighbourGap = -1;

  /** By link, the last closed round in which it was up. */
  private readonly lastUp: Float64Array;
  private codec: Codec;
  /** What was really sent. It is `heard` itself unless there are `receptions`. */
  private readonly decoded: Float64Array;
  private readonly receptions: Reception[] | undefined;
  /** By link, 1 from the arrival of a price until its reception has taken it. Then one more than the last round that was delivered. */
  private readonly pending: Float64Array;
  private readonly carried: readonly (readonly number[])[] | undefined;
  /** Vectors that `told` has done with. */
  private readonly spareCopies: Float64Array[] = [];
  /** Whether `pullNorm` and `neighbourGap` belong to the present prices and weights. */
  private measured = false;

  /** The length of the state that the receptions of these links take. */
  static stateSize = (width: number, links: readonly PlannedLink[]): number =>
    links.length + 1 + sum(links.map(({ distortions }) => Reception.stateSize(width, distortions)));

  /** The signal has `width` entries, of which the first `dimension` are prices. */
  constructor(
    width: number,
    private readonly dimension: number,
    links: readonly PlannedLink[],
    private readonly codecName: CodecName,
    { carried, copies, receiving }: ExchangeOptions = {},
  ) {
    const count = links.length;
    [this.said, this.heard, this.weights, this.lastUp] = carve([width, count * width, count, count]);
    if (copies) [this.said, this.heard] = carve([width, count * width], copies);
    this.outWeights = links.some(({ ways }) => ways) ? new Float64Array(count) : this.weights;
    this.decoded = receiving ? new Float64Array(count * width) : this.heard;
    const [pending, ...states] = receiving
      ? carve([count + 1, ...links.map(({ distortions }) => Reception.stateSize(width, distortions))], receiving.state)
      : [this.weights];
    const partOf = (all: Float64Array, link: number): Float64Array => all.subarray(link * width, (link + 1) * width);
    this.receptions =
      receiving &&
      links.map(({ peer, distortions = [] }, link) => {
        const stream = Math.floor(draw(peer, receiving.index, 0) * 2 ** 31);
        return new Reception(states[link], distortions, stream, partOf(this.decoded, link), partOf(this.heard, link));
      });
    [this.pending, this.carried] = [pending, carried];
    this.lastUp.fill(-1);
    this.told = new Array<undefined>(count).fill(undefined);
    this.codec = this.newCodec();
  }

  /** The signal is no larger than this sum, both of whose terms are at hand. */
  get overflowed(): boolean {
    return !(this.error + this.saidNorm < OVERFLOW);
  }

  markLinksUp(round: number): void {
    for (let link = 0; link < this.weights.length; link++) if (this.weights[link] > 0) this.lastUp[link] = round;
  }

  /** The root of Σ ‖ŝ_i − ŝ_j‖² over the links that were up from round `since` on, and in an `open` round those that are up now. */
  gapSince(since: number, open: boolean): number {
    const { said, heard, weights, told } = this;
    let squares = 0;
    for (let link = 0; link < weights.length; link++) {
      // Where a link is down the copies are old, so each end adds how far it has moved from the one that it gave.
      if (this.wasUp(link, since, open))
        squares += (distance(said, heard, link * said.length) + distance(said, (this.outWeights === weights && told[link]) || said)) ** 2;
    }
    return Math.sqrt(squares);
  }

  /** Returns to the start, before anything was said. Every agent does so in the same round, and then broadcasts. */
  forget(): void {
    this.said.fill(0);
    this.heard.fill(0);
    this.told.fill(undefined);
    this.decoded.fill(0);
    this.receptions?.forEach((reception) => reception.forget());
    this.codec = this.newCodec();
    this.measured = false;
  }

  /** Call it after moving `said` and `heard`, which both ends of each link must do alike. */
  onCopiesMoved(): void {
    this.saidNorm = norm(this.said);
    this.measured = false;
  }

  /** Whether the link was up from round `since` on, or in an `open` round is up now. */
  wasUp(link: number, since: number, open: boolean): boolean {
    return (open && this.weights[link] > 0) || this.lastUp[link] >= Math.max(0, since);
  }

  /** Brings `heard` to what the links deliver in this round. Call it once all of the round's prices are in. */
  deliver(round: number): void {
    const { receptions, pending } = this;
    if (!receptions || pending[receptions.length] === round + 1) return;
    receptions.forEach((reception, link) => reception.deliver(round, pending[link] > 0));
    pending.fill(0)[receptions.length] = round + 1;
    if (this.carried) receptions.forEach((_, link) => this.mirror(link));
    this.measured = false;
  }

  /** The round in which that neighbour was last heard, or −1. It is known only where there are receptions. */
  heardAt(link: number): number {
    return this.receptions?.[link].heardAt ?? -1;
  }

  setWeight(link: number, weight: number, outWeight = weight): void {
    if (weight !== this.weights[link]) this.measured = false;
    this.outWeights[link] = outWeight;
    this.weights[link] = weight;
  }

  /** Sets ŝ to the signal, within `precision`. */
  say(signal: Float64Array, precision: number): void {
    for (let link = 0; link < this.told.length; link++) if (!this.told[link] && this.outWeights[link] === 0) this.leaveBehind(link);
    this.error = this.codec.say(signal, precision);
    this.saidNorm = norm(this.said);
    if (this.carried) for (let link = 0; link < this.told.length; link++) this.mirror(link);
    this.measured = false;
  }

  /** What to send on a link: this round's broadcast, or the latest that it missed while it was down. */
  messageFor(link: number, fired: boolean): PriceMessage | undefined {
    const copy = this.told[link];
    if (copy ? this.outWeights[link] === 0 : !fired) return undefined;
    const message = copy ? this.codec.catchUp(link) : this.codec.broadcast;
    if (copy) this.spareCopies.push(copy);
    this.told[link] = undefined;
    return this.carried ? { ...message, values: Float64Array.from(this.carried[link], (d) => message.values[d]) } : message;
  }

  hear(link: number, message: PriceMessage): void {
    const { carried, said } = this;
    insist(message.values.length === (carried?.[link] ?? said).length, 'a price has the wrong dimension');
    insist(this.weights[link] > 0, 'a price came over a link that is down');
    if (carried) {
      const values = new Float64Array(said.length);
      carried[link].forEach((d, k) => (values[d] = message.values[k]));
      this.codec.decode(link, { ...message, values });
      this.mirror(link);
    } else this.codec.decode(link, message);
    if (this.receptions) this.pending[link] = 1;
    this.measured = false;
  }

  /** Sums in the order of the links, never of arrival, so that every run gives the same bits. */
  observation(): this {
    if (this.measured) return this;
    const { said, heard } = this;
    const { weights } = this;
    const count = weights.length;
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

  private newCodec(): Codec {
    return new codecs[this.codecName]({ said: this.said, heard: this.decoded, told: this.told });
  }

  /** Copies ŝ into the entries that a link does not carry. Those that it does are listed in rising order. */
  private mirror(link: number): void {
    const { said, heard } = this;
    const entries = this.carried![link];
    for (let d = 0, k = 0; d < said.length; d++) {
      if (entries[k] === d) k++;
      else heard[link * said.length + d] = said[d];
    }
  }

  private leaveBehind(link: number): void {
    const copy = (this.told[link] = this.spareCopies.pop() ?? new Float64Array(this.said.length));
    copy.set(this.said);
    this.codec.leaveBehind(link);
  }
}
