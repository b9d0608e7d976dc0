import { loadHolding } from '../rule-loader/load.js';
import type { Holding } from '../solver/memory.js';
import { PROGRESS_INTERVAL_MS, progressOf } from '../solver/progress.js';
import type { Result } from '../solver/result.js';
import type { Scenario } from '../solver/settings.js';
import type { SolveOptions } from '../solver/solve-options.js';
import { type SimOptions, SimSwarm } from './swarm.js';

export async function createSimSwarm({ agents, ...settings }: Scenario, options: SimOptions = {}): Promise<SimSwarm> {
  const holdings: Holding[] = [];
  for (const spec of agents) holdings.push(await loadHolding(spec));
  return new SimSwarm(settings, holdings, options);
}

export async function simulateScenario(
  scenario: Scenario,
  { signal, onProgress, ...options }: SolveOptions & SimOptions = {},
): Promise<Result> {
  const launchedAt = performance.now();
  let begunAt: number | undefined;
  const swarm = await createSimSwarm(scenario, { ...options, onOpen: () => void (begunAt ??= performance.now()) });
  const interrupt = (): void => swarm.coordinator.host.interrupt();
  const ticker = onProgress && setInterval(() => onProgress(progressOf(swarm.coordinator.machine)), PROGRESS_INTERVAL_MS);
  if (signal?.aborted) interrupt();
  signal?.addEventListener('abort', interrupt);
  try {
    const outcome = await swarm.run();
    const endedAt = performance.now();
    begunAt ??= endedAt;
    const result = swarm.resultOf(outcome, { startup: (begunAt - launchedAt) / 1000, solve: (endedAt - begunAt) / 1000 });
    for (const departed of result.left) departed.demand = swarm.agents.get(departed.id)?.machine.held.spec.demand;
    return result;
  } finally {
    clearInterval(ticker);
    signal?.removeEventListener('abort', interrupt);
  }
}
