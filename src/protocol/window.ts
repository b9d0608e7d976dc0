/** A window is a run of rounds that the agents work through among themselves. Each then says, in a bit for each round, when it fired. */

/** A pause, a new fault and the dashboard all wait for the end of a window, and each end takes two hops. */
export const MAX_WINDOW_ROUNDS = 128;

export const firingBytes = (rounds: number): number => (rounds + 7) >> 3;

export const hasFired = (firings: Uint8Array, offset: number): boolean => (firings[offset >> 3] & (1 << (offset & 7))) !== 0;

export function markFired(firings: Uint8Array, offset: number): void {
  firings[offset >> 3] |= 1 << (offset & 7);
}

export function countFirings(firings: Uint8Array): number {
  let count = 0;
  for (let byte of firings) for (; byte !== 0; byte &= byte - 1) count++;
  return count;
}
