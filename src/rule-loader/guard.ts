import { show } from '../cost-loader/user-functions.js';
import type { RuleContext } from '../methods/rule.js';
import { messageOf, RunError } from '../output/errors.js';

const DRAWING = ['create', 'observe', 'begin', 'advance'];

/** Turns whatever goes wrong in a user's rule into a RunError that names the agent and the file. */
export class Guard {
  /** The user's function that is running, or ran last. */
  private calling = '';

  constructor(private readonly owner: string) {}

  call<Result>(name: string, body: () => Result): Result {
    let result: Result;
    this.calling = name;
    try {
      result = body();
    } catch (error) {
      // That of a user's cost, which already names its own file.
      if (error instanceof RunError) throw error;
      throw new RunError(`${this.owner}: ${name} threw "${messageOf(error)}". Correct the function, or its options.`, { cause: error });
    }
    if (!(result instanceof Promise)) return result;
    result.catch(() => {});
    return this.fail(`${name} returned a promise`, 'A rule cannot wait, so remove "async".');
  }

  /** An infinite result is brought down to one that can go on the wire. */
  number(name: string, body: () => unknown, least = -Infinity): number {
    const result = this.call(name, body);
    if (typeof result === 'number' && result >= least) return Math.max(-Number.MAX_VALUE, Math.min(result, Number.MAX_VALUE));
    const expected = `Return a number${least > -Infinity ? `, ${least} or more` : ''}.`;
    const cause = Number.isNaN(result) ? ' Look for 0 / 0, an option with no default, or an index beyond "stateSize".' : '';
    return this.fail(`${name} returned ${show(result)}`, expected + cause);
  }

  /** Checks that `name` returned an object with the function `required`, and with functions or nothing as its `optional` members. */
  object<Result>(name: string, body: () => Result, required: string, optional: readonly string[]): Result {
    const result = this.call(name, body);
    const members = (result ?? {}) as Record<string, unknown>;
    const bad = [required, ...optional.filter((key) => members[key] !== undefined)].find((key) => typeof members[key] !== 'function');
    return bad ? this.fail(`${name} returned ${show(result)}`, `Return an object in which "${bad}" is a function.`) : result;
  }

  /** The other functions are asked at odd times, such as for a dashboard, so a draw in them would make the run differ from itself. */
  restrain(context: RuleContext): RuleContext {
    const checked = (draw: () => number) => (): number =>
      DRAWING.includes(this.calling) ? draw() : this.fail(`${this.calling} drew a random number`, `Draw only in ${DRAWING.join(', ')}.`);
    return Object.freeze(
      Object.create(context, { random: { value: checked(context.random) }, gaussian: { value: checked(context.gaussian) } }),
    );
  }

  fail(event: string, cure: string): never {
    throw new RunError(`${this.owner}: ${event}. ${cure}`);
  }
}
