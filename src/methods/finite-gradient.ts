import type { Agent } from './method.js';

/**
 * Writes ∇g(X), for methods that need it finite. A cost such as −log x is infinitely steep on its limit, where
 * no optimum can lie, so X is first moved off such a limit by one proximal step. `out` must not be the signal.
 */
export function finiteGradient({ cost, limits, allocation, signal }: Agent, step: number, out: Float64Array): void {
  cost.gradient(allocation, out);
  if (out.every(Number.isFinite) || !allocation.every(Number.isFinite)) return;
  out.set(allocation);
  cost.prox(signal, out, new Float64Array(out.length).fill(step), limits, allocation);
  cost.gradient(allocation, out);
}
