/**
 * Magnitudes reach the coordinator only as levels: the logarithm, rounded up to a quarter of an octave.
 * That is enough to choose a step and to stop, and it keeps the values themselves with the agent.
 */
export type Level = number | undefined;

const LEVELS_PER_OCTAVE = 4;
export const MAX_LEVEL = 400 * LEVELS_PER_OCTAVE;

export function toLevel(magnitude: number): Level {
  const level = Math.ceil(LEVELS_PER_OCTAVE * Math.log2(magnitude)) + 0;
  if (level < -MAX_LEVEL) return undefined;
  return level < MAX_LEVEL ? level : MAX_LEVEL;
}

export function fromLevel(level: Level): number {
  return level === undefined ? 0 : 2 ** (level / LEVELS_PER_OCTAVE);
}
