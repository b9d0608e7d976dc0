import { sumTerms } from '../../src/protocol/masked-sum.js';
import { CHARTED_COORDINATES, CHARTED_UNIT } from '../../src/solver/history.js';
import type { Masked } from '../../src/solver/payloads.js';
import type { RunState } from '../../src/solver/state.js';

/** Masks that fail to cancel, as when one answer is to an earlier question, all but surely leave a sum above this. */
const LARGEST_TOTAL = 1e17;

/** Of a swarm that tracks, by charted coordinate: the total demand, and the mean price. Areas have prices only on their ties, and no mean. */
export interface SwarmTotals {
  demand: number[];
  price: number[];
}

/** One for each round that the present agents answered for. None unless their masks cancel, for which all must be in one epoch. */
export function totalsFrom({ epoch, settings }: RunState, answers: readonly Masked[]): SwarmTotals[] {
  const group = epoch?.group;
  const fits = (masked: Masked): boolean => masked?.epoch === group!.firstRound && masked.terms.length === answers[0]!.terms.length;
  if (!group?.isWhole || answers.length !== group.members.length || !answers.every(fits)) return [];
  const terms = answers.map((masked) => masked!.terms);
  const sums = sumTerms(terms, CHARTED_UNIT);
  if (sums.some((total) => Math.abs(total) > LARGEST_TOTAL)) return [];
  const width = Math.min(settings.dimension, CHARTED_COORDINATES);
  const next = (agents: number): number[] => sums.splice(0, width).map((total) => Number((total / agents).toPrecision(7)));
  return Array.from({ length: sums.length / (2 * width) }, () => ({
    demand: next(1),
    price: next(answers.length).filter(() => !settings.byAreas),
  }));
}
