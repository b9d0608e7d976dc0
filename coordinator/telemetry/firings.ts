export const ROUNDS_KEPT = 4096;

/** Who fired in each of the latest rounds. Slots are reused, so a long run allocates nothing. */
export class Firings {
  private readonly slots: { round: number; bits: Uint8Array }[] = [];

  record(round: number, fired: readonly number[], agentCount: number): void {
    const slot = (this.slots[round % ROUNDS_KEPT] ??= { round, bits: new Uint8Array(0) });
    if (8 * slot.bits.length < agentCount) slot.bits = new Uint8Array(Math.ceil(agentCount / 8));
    slot.round = round;
    slot.bits.fill(0);
    for (const agent of fired) slot.bits[agent >> 3] |= 1 << (agent & 7);
  }

  /** A round that was never recorded was silent. */
  at(round: number): number[] {
    const slot = this.slots[round % ROUNDS_KEPT];
    const fired: number[] = [];
    if (slot?.round !== round) return fired;
    for (let agent = 0; agent < 8 * slot.bits.length; agent++) if (slot.bits[agent >> 3] & (1 << (agent & 7))) fired.push(agent);
    return fired;
  }
}
