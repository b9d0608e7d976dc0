import type { TriggerFactory } from '../methods/triggers/trigger.js';
import type { Guard } from './guard.js';
import type { Options } from './import-rule.js';

/** The user's trigger works on copies, since the agent's own vectors share a buffer with its allocation. */
export function guardedTrigger(create: TriggerFactory<Options>, options: Options, guard: Guard): TriggerFactory {
  return (state, parameters, errorShare, context) => {
    const own = state.slice();
    const begin = (): ReturnType<typeof create> => create(own, { ...parameters, ...options }, errorShare, guard.restrain(context));
    const user = guard.object('create', begin, 'threshold', ['observe', 'precision', 'eta']);
    const keep = (name: string): void => {
      if (own.includes(NaN)) guard.fail(`${name} left NaN in state[${own.findIndex(Number.isNaN)}]`, 'Keep numbers in it.');
      state.set(own);
    };
    // These are asked at odd times, such as for a dashboard, so they must change nothing.
    const read = (name: string, body: () => unknown, least?: number): number => {
      own.set(state);
      const result = guard.number(name, body, least);
      if (own.some((value, at) => value !== state[at])) guard.fail(`${name} changed the state`, 'Change it only in observe.');
      return result;
    };
    keep('create');
    return {
      threshold: (k) => read(`threshold(${k})`, () => user.threshold(k)),
      observe({ error, saidNorm, pullNorm, neighbourGap }) {
        own.set(state);
        guard.call('observe', () => user.observe?.({ error, saidNorm, pullNorm, neighbourGap }));
        keep('observe');
      },
      precision: user.precision && ((error) => read('precision', () => user.precision!(error), 0)),
      eta: user.eta && (() => read('eta', () => user.eta!())),
    };
  };
}
