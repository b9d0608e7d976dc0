/**
 * A verdict rests on the agent's demand, limits, cost and allocation. A user's method is given a copy of the agent,
 * so it cannot reach the first three at all, and can move the allocation only in a round, never between the coordinator's questions.
 */
import { show } from '../cost-loader/user-functions.js';
import { type FullMethod, METHOD_DEFAULTS } from '../methods/defaults.js';
import { type Agent, type Method, type Recursion, type Start, updateShare } from '../methods/method.js';
import type { Guard } from './guard.js';
import { guardedTrigger } from './guarded-trigger.js';
import type { Options } from './import-rule.js';

const MAX_STATE = 1e8;

type Vectors = [name: string, vector: Float64Array][];

const written = ({ allocation, signal, share, links, state }: Agent): Vectors =>
  Object.entries({ allocation, signal, share, 'links.flows': links.flows, state });

const readOnly = ({ demand, limits: { min, max }, said, links: { weights, heard } }: Agent): Vectors =>
  Object.entries({ demand, 'limits.min': min, 'limits.max': max, said, 'links.weights': weights, 'links.heard': heard });

function facadeOf(cost: Agent['cost']): Agent['cost'] {
  return Object.freeze({
    lipschitz: cost.lipschitz,
    separable: cost.separable,
    oneReach: cost.oneReach,
    value: cost.value.bind(cost),
    gradient: cost.gradient.bind(cost),
    prox: (...given: Parameters<typeof cost.prox>) => void cost.prox(...given),
    compliance: cost.compliance.bind(cost),
  });
}

function copyOf({ cost, limits, demand, allocation, share, signal, said, links, state }: Agent): Agent {
  const { count, weights, fullWeights, heard, flows } = links;
  const X = allocation.slice();
  return Object.freeze({
    cost: facadeOf(cost),
    limits: Object.freeze({ min: limits.min.slice(), max: limits.max.slice() }),
    demand: demand.slice(),
    allocation: X,
    resource: X,
    share: share.slice(),
    signal: signal.slice(),
    said: said.slice(),
    links: Object.freeze({ count, weights: weights.slice(), fullWeights: [...fullWeights], heard: heard.slice(), flows: flows.slice() }),
    state: state.slice(),
  });
}

function equal(a: Float64Array, b: Float64Array): boolean {
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at]) return false;
  return true;
}

function guardedRecursion(agent: Agent, begin: (own: Agent) => Recursion, guard: Guard): Recursion {
  const own = copyOf(agent);
  const pairs = (vectorsOf: typeof written): { name: string; copy: Float64Array; original: Float64Array }[] =>
    vectorsOf(own).map(([name, copy], index) => ({ name, copy, original: vectorsOf(agent)[index][1] }));
  const [outputs, inputs] = [pairs(written), pairs(readOnly)];
  const all = [...outputs, ...inputs];
  const givenShare = own.share.slice();

  const lend = (): void => {
    for (const { copy, original } of all) copy.set(original);
    updateShare(own);
    givenShare.set(own.share);
  };
  const takeBack = (call: string): void => {
    for (const { name, copy, original } of inputs)
      if (!equal(copy, original)) guard.fail(`${call} changed ${name}`, 'That is for reading only; work on a copy.');
    // Audits hold X against the share. A method that uses no flows is taken to keep Σ X = Σ C by itself; the certificate checks that.
    if (equal(own.share, givenShare)) {
      if (own.links.flows.some(Boolean)) updateShare(own);
      else own.share.set(own.allocation);
    }
    for (const { name, copy, original } of outputs) {
      const bad = copy.findIndex((value) => !Number.isFinite(value));
      if (bad >= 0) guard.fail(`${call} left ${copy[bad]} in ${name}[${bad}]`, 'Keep it finite; a smaller --step may help.');
      original.set(copy);
    }
  };
  const price = (): Float64Array => {
    lend();
    const result: ArrayLike<number> | undefined = guard.call('price', () => user.price!());
    const copy = result?.length === own.demand.length && Float64Array.from(result);
    if (copy && copy.every(Number.isFinite)) return copy;
    return guard.fail(`price returned ${show(result)}`, `Return an array of finite numbers of length ${own.demand.length}.`);
  };
  const slack = (): number => {
    lend();
    return guard.number('slack', () => user.slack!(), 0);
  };

  lend();
  const user = guard.object('begin', () => begin(own), 'advance', ['price', 'slack']);
  takeBack('begin');
  return {
    advance() {
      lend();
      const moved = guard.call('advance', () => user.advance());
      takeBack('advance');
      return moved !== false;
    },
    price: user.price && price,
    slack: user.slack && slack,
  };
}

/** Takes only the members that a user's method may have: no other may change how the swarm is judged. */
export function guardedMethod(user: Method<Options>, options: Options, guard: Guard): FullMethod {
  return {
    signalVectors: user.signalVectors ?? METHOD_DEFAULTS.signalVectors,
    errorShare: user.errorShare ?? METHOD_DEFAULTS.errorShare,
    needsSmoothCosts: user.needsSmoothCosts,
    graphs: user.graphs,
    trigger: user.trigger && guardedTrigger(user.trigger.bind(user), options, guard),

    stateSize(dimension, links) {
      const size = guard.call('stateSize', () => (user.stateSize ? user.stateSize(dimension, links) : 0));
      if (Number.isInteger(size) && size >= 0 && size <= MAX_STATE) return size;
      return guard.fail(`stateSize returned ${show(size)}`, `Return a whole number from 0 to ${MAX_STATE}.`);
    },

    firstStep(data) {
      const first = guard.call('firstStep', () => (user.firstStep ? user.firstStep(data, options) : METHOD_DEFAULTS.firstStep(data, {})));
      const { step, bound = Infinity } = first ?? {};
      if (Number.isFinite(step) && step > 0 && bound > 0) return { step, bound: Number.isFinite(bound) ? bound : undefined };
      return guard.fail(
        `firstStep returned ${show(first)}`,
        'Return { step }, finite and above 0. Its "lipschitz" is 0 where none is known.',
      );
    },

    begin: (agent, { step, warm, directed }: Start, _, context) =>
      guardedRecursion(agent, (own) => user.begin(own, { step, warm, directed }, options, guard.restrain(context)), guard),
  };
}
