/** The tuning constants of tracking. None of them decides what the swarm says of its error. */
export const TRACKING = {
  /**
   * The proximal method's step, in multiples of the one with which it would begin to solve, for flat costs and at most for curved ones.
   * On those an agent's reach is aimed at so many times the median compliance.
   */
  step: { flat: 10, curved: 6, compliances: 2.5 },
  /** Where this share of the agents have flat costs, each flow is drawn by `pull` towards its mean over about so many `turns`. */
  damping: { flatShare: 0.25, turns: 30, pull: 0.06 },
  /** The error that the adaptive trigger may leave, as a share of the gaps to the neighbours. */
  errorShare: 0.4,
  /** A price this far below its first size is held to an absolute band. */
  leastPrice: 1e-3,
  /** The error that the codec may leave, as a share of what the trigger allows. */
  precision: 0.25,
  /** An agent is calm once its price moves by less than this share of the band in a round. */
  calm: 1e-3,
  /** A slope is learnt over at least `rounds`. An error of more than `jump` bands is a sudden step, and ends it. */
  prediction: { rounds: 100, jump: 4, flowGain: 0.3, on: true },
  /** A demand drifts if it changes at least once in so many rounds. */
  driftRounds: 32,
  /** An audit falls after so many broadcasts from each agent, or the second number while the demand cannot be met. */
  broadcastsPerAudit: { usual: 40, short: 2 },
  /** While the swarm waits to come to rest, audits are this many rounds apart, or this share of the time since the last change. */
  poll: { least: 32, share: 0.25 },
  /** While the demand cannot be met, prices stop at this many times the dearest marginal cost. */
  priceLimit: 2,
  /** A residual that stays above this needs the coordinator's steering, even while demands move. */
  lost: 0.3,
  /** If it stays there for so many turns, it is started over, and then given up. */
  lostTurns: { first: 1000, again: 4000 },
  /** So does a swarm that is calm while its allocations miss their shares by this many bands. */
  inexact: 30,
  /** While it is solved, the errors of its broadcasts are halved this many times. */
  caution: 1,
};
