import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { HostedAgent } from '../src/host/agent.js';
import { LONGEST_TIMER_MS } from '../src/net/clock.js';
import { Marker } from '../src/program/marker.js';
import { agentFile } from '../src/store/records.js';

/**
 * Bounds the wait of an agent that was restarted in mid-run, since that run may have ended without it.
 * One that saw its last run end is waiting for the next, and may do so for ever.
 */
export class UnfinishedRun {
  private readonly seenToEnd: Marker;
  private readonly exists: boolean;

  constructor(
    stateDir: string,
    private readonly agent: HostedAgent,
    private readonly patienceSeconds: number,
  ) {
    const { path } = agentFile(stateDir, agent.machine.held.spec.id);
    this.seenToEnd = new Marker(`${path}.ended`);
    this.exists = existsSync(path) && !this.seenToEnd.isSet;
    this.seenToEnd.clear();
  }

  /** Settles if no coordinator has answered in time, and otherwise never. */
  async abandoned(): Promise<void> {
    if (this.exists) await sleep(Math.min(1000 * this.patienceSeconds, LONGEST_TIMER_MS));
    if (!this.exists || this.agent.machine.admission !== 'outside') await new Promise(() => {});
  }

  /** Call it as the process exits. Its part is `over`, or else it was stopped by a signal. */
  onExit(over: boolean): void {
    if (over || (this.agent.machine.admission === 'outside' && !this.exists)) this.seenToEnd.set();
  }
}
