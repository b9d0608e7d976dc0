/** The tuning constants of an agent's own step. A stiffness is in units of the usual slope over the largest amount. */
export const STEP_SETTINGS = {
  /** A finished step breaks no row by more than this share of the largest amount. */
  feasibility: 1e-14,
  /** Its forces cancel to this share of the largest. */
  stationarity: 2e-14,
  /** A cold start is soft, so that one Newton step can pass many bounds. It grows with each update, up to `coldStiffness`. */
  firstStiffness: 10,
  coldStiffness: 1e3,
  /** The growth is quick after a subproblem that took no more than `easySteps` Newton steps, and slow after any other. */
  easySteps: 6,
  quickGrowth: 10,
  slowGrowth: 1.5,
  /** A warm start expects the same rows to bind, and then each update gains this factor. */
  warmStiffness: 1e6,
  /** An update that leaves more than `slowProgress` of the breach multiplies the stiffness by `stiffening`. */
  slowProgress: 0.1,
  stiffening: 30,
  /** The weight of the proximal term, as a share of the stiffness. With each update it falls by the square of the growth. */
  firstDamping: 1e-2,
  /** This much only keeps the Newton matrix definite, and is no part of the objective. */
  leastDamping: 1e-14,
  /** The multipliers are updated once the gradient is this share of their change. */
  innerAccuracy: 1e-3,
  /** A line search ends where this share of its first slope is left. */
  slopeLeft: 0.01,
  /** It goes back by Newton's rule this often before it brackets the root, and on by at most this many times the largest amount. */
  lineNewtonSteps: 8,
  longestMove: 1e3,
  /** A warm start that needs more Newton steps than this begins again, cold. */
  warmNewtonSteps: 60,
  /** A cold start gives up after this many Newton steps and one for each row, or after this many updates. */
  coldNewtonSteps: 500,
  updates: 150,
  /** A subproblem is left after this many steps that move v by rounding alone. */
  stalls: 3,
  /** The largest amount and the stiffness are renewed once they are wrong by this factor. */
  scaleSlack: 4,
  /** The largest amount is taken to be no less than this share of the smallest bound. */
  leastSize: 1e-3,
  /** An amount beyond this means that the step has no minimum. */
  runaway: 1e30,
  /** How often the rows that bind are guessed, before the general solver is asked. */
  guesses: 4,
  /** The reach of a coordinate that no binding row holds. */
  freeReach: 1e18,
} as const;
