/** The tuning constants of push-sum. None of them decides a verdict. */
export const PUSH_SUM = {
  /** ρ, in multiples of a typical quantity over a typical marginal cost. */
  step: 1,
  /** An agent with less weight than this keeps it. It would otherwise run out, where nothing ever reaches it. */
  leastWeight: 1e-9,
  /** The centre moves once the prices' spread is at most this share of their distance from it. */
  spread: 0.5,
  /** Audits are at least so many rounds apart. The gap grows after each that cannot move the centre, and shrinks after each that does. */
  gap: { least: 4, most: 2000, growth: 1.3, shrinkage: 0.75 },
  /** The unit of the masked sums, which leaves room for prices up to 1e15 times the typical one. */
  unit: 2 ** -72,
};
