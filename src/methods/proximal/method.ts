/** The proximal method: the arithmetic of admm.ts, with the rules for when a link takes a turn, joins and is released. */
import { exp2 } from '../../math/portable.js';
import { carve, clamp } from '../../math/vector.js';
import { type Agent, type BuiltInMethod, type Motion, type Recursion, type Start, type Tuning, updateShare } from '../method.js';
import { type Admm, proximalStep, takeTurn } from './admm.js';
import { Anchors } from './anchors.js';
import { Averages } from './averages.js';
import { offerPrice } from './first-price.js';
import { PROXIMAL } from './settings.js';

const NO_TURN = -1;

const shiftIn = (shifts: ArrayLike<number> | undefined, d: number): number => shifts?.[d] ?? shifts?.[0] ?? 0;

class Proximal implements Recursion {
  private readonly admm: Admm;
  private readonly averages: Averages;
  private readonly anchors: Anchors | undefined;
  private readonly step: number;
  private shifts: ArrayLike<number> | undefined;
  private synchronous = false;
  private relaxation = PROXIMAL.relaxation.gentle;
  /** By link. A link that is far ahead of the others would solve its own part of the problem again and again, so it waits. */
  private readonly turnsLeft: Float64Array;
  /** By link, what `takeTurn` returned in this round, or NO_TURN. */
  private readonly latest: Float64Array;
  private readonly turnedSinceRelease: boolean[];

  constructor(agent: Agent, { step, warm, tuning, priceOctaves }: Start) {
    const m = agent.share.length;
    const { count } = agent.links;
    const [mids, heldWeights, turnsLeft, stepState] = carve([count * m, count, count, Infinity], agent.state);
    const [penalty, priceUnit, meanMid, reach, latest] = carve([m, m, m, m, count]);
    // V8 gives each object that begins with a spread and then adds keys a hidden class of its own, which makes every read of it slow.
    this.admm = { mids, heldWeights, penalty, priceUnit, meanMid, reach, stepState, priceLimit: Infinity, ...agent };
    this.averages = new Averages(this.admm);
    this.step = step;
    this.turnsLeft = turnsLeft.fill(tuning?.turns ?? Infinity);
    this.latest = latest;
    // A swarm that tracks is seldom restarted, and an old anchor would hold it back.
    if (agent.coupling?.soleLinks && !agent.links.activeWeights) this.anchors = new Anchors(this.admm, agent.coupling.soleLinks, turnsLeft);
    this.turnedSinceRelease = new Array<boolean>(count).fill(false);
    this.setPenalty(tuning?.stepShifts);
    for (let d = 0; d < m; d++) priceUnit[d] = exp2(-(priceOctaves?.[d] ?? 0));
    offerPrice(this.admm, warm);
    for (let link = 0; link < count && agent.links.carried; link++) mids.set(agent.signal, link * m);
  }

  advance(): boolean {
    const { admm, turnsLeft, latest } = this;
    const { links, heldWeights } = admm;
    let turned = false;
    for (let link = 0; link < links.count; link++) {
      latest[link] = NO_TURN;
      if (links.weights[link] === 0 || turnsLeft[link] === 0) continue;
      if (heldWeights[link] === 0) this.join(link);
      turnsLeft[link]--;
      latest[link] = takeTurn(admm, link, this.relaxation);
      if (this.anchors?.holds(link)) this.anchors.draw(link);
      turned = true;
    }
    if (turned && !this.synchronous) proximalStep(admm);
    else if (links.count === 0) this.standAlone();
    return turned || links.count === 0;
  }

  refresh(): void {
    if (this.admm.heldWeights.some((weight) => weight > 0)) proximalStep(this.admm);
    else this.standAlone();
  }

  record(): void {
    for (let link = 0; link < this.latest.length; link++) {
      if (this.latest[link] === NO_TURN) continue;
      this.averages.add(link, this.latest[link]);
      this.turnedSinceRelease[link] = true;
    }
  }

  price(): Float64Array {
    const { signal, priceUnit } = this.admm;
    const price = new Float64Array(signal.length);
    for (let d = 0; d < price.length; d++) price[d] = signal[d] * priceUnit[d];
    return price;
  }

  get priceUnit(): Float64Array {
    return this.admm.priceUnit;
  }

  motion(): Motion {
    return this.averages.motion();
  }

  tune({ turns, synchronous = false, restart, strong, stepShifts, unitShifts, release, priceLimit }: Tuning): void {
    if (priceLimit !== undefined) this.limitPrices(priceLimit || Infinity);
    const { anchors } = this;
    anchors?.grant(turns, restart === 'start');
    this.turnsLeft.fill(turns);
    this.synchronous = synchronous;
    if (restart === 'start') this.turnedSinceRelease.fill(false);
    if (release || restart === 'start') this.releaseIdleLinks();
    if (restart) {
      this.averages.restart(restart === 'mean');
      this.relaxation = (anchors && restart === 'here' ? PROXIMAL.anchored : PROXIMAL).relaxation[strong ? 'strong' : 'gentle'];
    }
    if (restart === 'here') anchors?.restart((d) => (shiftIn(stepShifts ?? this.shifts, d) - shiftIn(this.shifts, d)) / 4);
    if (anchors && !restart) return;
    if (unitShifts) this.shiftUnits(unitShifts);
    if (stepShifts) this.setPenalty(stepShifts);
    if (this.admm.heldWeights.some((weight) => weight > 0)) proximalStep(this.admm);
    else if (restart === 'start' && this.admm.coupling) offerPrice(this.admm, false);
    else if (release || restart === 'start') this.standAlone();
  }

  /** A mid-price that stayed far beyond the limit would overshoot to the other side in its next turn. */
  private limitPrices(limit: number): void {
    const { mids, priceUnit } = this.admm;
    this.admm.priceLimit = limit;
    mids.forEach((mid, at) => {
      const most = limit / priceUnit[at % priceUnit.length];
      mids[at] = clamp(mid, -most, most);
    });
  }

  private setPenalty(shifts: ArrayLike<number> | undefined): void {
    const { penalty } = this.admm;
    this.shifts = shifts;
    for (let d = 0; d < penalty.length; d++) penalty[d] = 2 * this.step * exp2(shiftIn(shifts, d) / 4 + (this.anchors?.octaves[d] ?? 0));
  }

  private shiftUnits(octaves: ArrayLike<number>): void {
    const { priceUnit, mids, signal } = this.admm;
    for (let d = 0; d < priceUnit.length; d++) {
      priceUnit[d] *= exp2(octaves[d]);
      signal[d] /= exp2(octaves[d]);
      for (let at = d; at < mids.length; at += priceUnit.length) mids[at] /= exp2(octaves[d]);
    }
    this.averages.restart(false);
  }

  /** Every link joins with its first turn, so a regrouping has only flows to settle. */
  private join(link: number): void {
    const { said, links, mids, heldWeights } = this.admm;
    heldWeights[link] = links.fullWeights[link];
    for (let d = 0, at = link * said.length; d < said.length; d++, at++) mids[at] = (said[d] + links.heard[at]) / 2;
  }

  /** A stale mid-price would bias the balance for as long as its link stays down. The flow stays, at both ends. */
  private releaseIdleLinks(): void {
    this.turnedSinceRelease.forEach((turned, link) => {
      if (turned) return;
      this.admm.heldWeights[link] = 0;
      this.averages.forget(link);
    });
    this.turnedSinceRelease.fill(false);
  }

  /** With nobody to trade with, the best that an agent can do is to take its share. */
  private standAlone(): void {
    const { cost, limits, coupling, allocation, resource, share, signal, penalty, priceUnit, meanMid: price, reach } = this.admm;
    updateShare(this.admm);
    if (!coupling && !cost.project) {
      for (let d = 0; d < share.length; d++) allocation[d] = clamp(share[d], limits.min[d], limits.max[d]);
      return offerPrice(this.admm, false);
    }
    // Where that is no simple matter, it is one step of the method of multipliers.
    for (let d = 0; d < share.length; d++) [price[d], reach[d]] = [signal[d] * priceUnit[d], PROXIMAL.loneReach * penalty[d]];
    if (coupling) coupling.step(price, share, reach, allocation, resource, this.admm.stepState);
    else cost.prox(price, share, reach, limits, allocation, this.admm.stepState);
    for (let d = 0; d < share.length; d++) signal[d] += (share[d] - resource[d]) / reach[d] / priceUnit[d];
  }
}

export const proximal: BuiltInMethod = {
  signalVectors: 1,
  tuned: true,
  linkedProblems: true,
  errorShare: PROXIMAL.errorShare,
  stateSize: (dimension, links) => links * (dimension + 2),
  firstStep: ({ ownStep, meanDegree }) => ({ step: ownStep / (2 * meanDegree || 1) }),
  begin: (agent, start) => new Proximal(agent, start),
};
