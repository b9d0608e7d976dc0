/** The tuning constants of the sparse program's solvers, for amounts and prices of about 1. None of them decides a verdict. */
export const PROGRAM = {
  /** ε, δ and σ: the weight of the proximal term, and the give of the rows and the stiffness of the bounds. */
  damping: 1e-6,
  give: 1e-7,
  stiffness: 1e3,
  /** No error need be smaller than this share of the largest amount or price. */
  rounding: 1e-11,
  /** A warm start that needs more Newton steps than this begins again, cold. */
  warmSteps: 40,
  /** The interior-point method's first and last complementarity, its most steps, and how near it goes to a bound. */
  interior: { first: 10, last: 1e-12, steps: 80, toBoundary: 0.995 },
};
