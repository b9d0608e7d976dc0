/**
 * Magnitudes reach the coordinator as logarithms, rounded up.
 *
 * Sizes of private things (a price, a demand, an allocation) go as coarse levels, four to the octave: enough
 * to tell when to stop, while the values stay with the agent. Residuals are differences that fade to zero. They go
 * as fine levels, so that what the coordinator decides from them does not depend on the problem's units.
 */
export type Level = number | undefined;

const MAX_OCTAVE = 400;

export interface Scale {
  readonly maxLevel: number;
  /** Undefined stands for zero. */
  toLevel(magnitude: number): Level;
  fromLevel(level: Level): number;
}

function scale(levelsPerOctave: number): Scale {
  const maxLevel = MAX_OCTAVE * levelsPerOctave;
  return {
    maxLevel,
    toLevel(magnitude) {
      const level = Math.ceil(levelsPerOctave * Math.log2(magnitude)) + 0;
      if (level < -maxLevel) return undefined;
      return level < maxLevel ? level : maxLevel;
    },
    fromLevel: (level) => (level === undefined ? 0 : 2 ** (level / levelsPerOctave)),
  };
}

export const coarse = scale(4);
export const fine = scale(2 ** 16);
