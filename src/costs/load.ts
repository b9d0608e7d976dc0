import type { Cost, Numbers } from '../math/costs/cost.js';
import { Huber } from '../math/costs/huber.js';
import { PiecewiseLinear } from '../math/costs/piecewise-linear.js';
import { polynomial } from '../math/costs/polynomial.js';
import { Quadratic } from '../math/costs/quadratic.js';
import { Softplus } from '../math/costs/softplus.js';
import { vectorOf } from '../math/costs/vectors.js';
import type { AgentSpec } from '../protocol/settings.js';

export type { CostModule } from './cost-module.js';

/** Builds an agent's cost. Heavy code is imported only by the costs that need it, so that agent processes stay small. */
export async function loadCost(agent: AgentSpec): Promise<Cost> {
  const spec = agent.cost;
  const dimension = agent.demand.length;
  const vector = (numbers: Numbers): Float64Array => vectorOf(numbers, dimension);
  switch (spec.type) {
    case 'quadratic': {
      if (!spec.Q) return new Quadratic(vector(spec.a), vector(spec.b), vector(spec.c));
      const { MatrixQuadratic } = await import('../math/costs/matrix-quadratic.js');
      return new MatrixQuadratic(spec.Q, vector(spec.a), vector(spec.b), vector(spec.c));
    }
    case 'huber':
      return new Huber(vector(spec.weight), vector(spec.center), vector(spec.delta));
    case 'softplus':
      return new Softplus(vector(spec.weight), vector(spec.center), vector(spec.sharpness));
    case 'polynomial':
      return polynomial(spec.coefficients, dimension);
    case 'piecewise-linear':
      return new PiecewiseLinear(spec.points);
    case 'disagreement':
      // It depends on the neighbours' allocations, so its own method computes it.
      return new Quadratic(vector(0), vector(0), vector(0));
    case 'module': {
      const { loadModuleCost } = await import('./module.js');
      return loadModuleCost(agent, spec);
    }
  }
}
