/** The tuning constants of the proximal method. None of them decides a verdict. */
export const PROXIMAL = {
  /** α. Any value below 2 converges. The larger moves further in a turn, but rings, and so pays only where progress is slow. */
  relaxation: { gentle: 1.4, strong: 1.8 },
  /** The error that the adaptive trigger may leave, as a share of the gaps to the neighbours. */
  errorShare: 0.4,
  /** The share of the penalty with which an agent on its own moves its price. */
  loneReach: 0.01,
  /** A first price that is this many times the marginal cost one step further in says nothing of the price to come. */
  steepPrice: { cold: 100, warm: 1e4 },

  /** Turns between audits: this many, or later this share of the epoch's. */
  window: { least: 6, share: 0.03, most: 1000 },
  /** Under random loss some links are luckier than others, and may take this many times the window's turns. */
  lead: 2,
  /**
   * Where parts of the swarm take turns at being connected, each part would solve its own problem against stale prices,
   * which need not converge. If a link is up more than `spell` times before the swarm is connected once, windows are this short.
   */
  uneven: { spell: 3, window: 4, searchRounds: 4096 },

  /** Restart once the speed is the first share of what it was at the last restart, or the second share and rising. */
  restartAt: { sufficient: 0.2, necessary: 0.8 },
  /** A path older than this share of the epoch has since bent, and its mean is out of date. */
  maxPathShare: 0.3,
  /** The cosine above which two paths lead the same way. */
  sameWay: 0.9,
  /** An iterate that slows by this factor in every turn needs no strong relaxation. */
  brisk: 0.9,
  /** With every link in every turn the speed never grows, unless the step changes by many quarter octaves. */
  unstable: { growth: 300, change: 8 },
  /** Between two restarts only the errors of the broadcasts can make the speed grow. At this growth they are halved, up to `most` times. */
  caution: { growth: 4, most: 4 },
  /** The adaptive trigger keeps the errors of the broadcasts well below this many times the speed. */
  stale: 1,

  /** A straight path on which flows travel this many times further than prices, or the reverse, needs another step at once. */
  lopsided: [
    { ratio: 8, straightness: 0.8 },
    { ratio: 30, straightness: 0.25 },
  ],
  /** The same, where rows are linked, for flows whose lead over prices, times the straightness of their path, is this. */
  creepingFlows: 3,
  /** The same for a price that is changing its order of magnitude, as it does under a steep utility. */
  climbing: { ratio: 2, straightness: 0.5, record: 1.4 },
  /** A price that moves by this share of itself in every turn is fast. */
  fastPrice: 0.02,
  /** In quarter octaves: the largest change of the step at one restart, which grows for so many changes in a row, and the largest in all. */
  maxChange: 13,
  maxStreak: 4,
  maxShift: 1200,
  /** A block that has travelled much less than this share of the average is moved by the others' noise, and keeps its step. */
  quiet: 0.1,
  /** A path whose mean speed is between these shares of its latest is a steady drift. More shows only that turns were uneven. */
  drift: { least: 0.25, most: 2 },
  /**
   * Linear costs converge at one rate whatever the step, so nothing else keeps it from wandering until rounding ends all progress.
   * Except in a drift, a step may not grow once the balance's error is `hold` times the prices', and shrinks beyond `turn` times.
   * Uneven turns make flows slosh, which looks like a call for a longer step, so the balance's error then counts `uneven` times.
   */
  lean: { hold: 30, turn: 1000, most: 1e9, uneven: 100 },
  /** Where rows are linked, a trigger's error in one block moves the flows of all, so their steps stay within so many quarter octaves. */
  spread: 16,

  anchored: {
    /** α. Only where every link takes every turn is it a whole reflection. */
    relaxation: { gentle: 1.8, strong: 2 },
    /** A restart is due once the last is this share of the epoch ago. */
    maxPathShare: 0.15,
    /** The step changes by this power of the ratio of the squared travels. A row keeps `memory` of its own octaves, up to `spread`. */
    gain: 0.3,
    memory: 0.9,
    spread: 5,
    /** A row counts as having travelled at least this share of its link's mean. */
    noise: 0.02,
    /** In quarter octaves. */
    maxShift: 80,
    /** A reflection damps no error of a broadcast, so those are halved this many times. */
    caution: 3,
  },

  /** Prices have left the costs behind once they have grown this many times more, and costs are steep once they have grown the second. */
  outrun: 3,
  steepCost: 10,
};
