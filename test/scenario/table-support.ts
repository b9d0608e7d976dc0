import { loadScenario, type LoadOptions } from '../../src/scenario/load.js';
import { optimumOf } from '../../src/verify/verify.js';

/** The optimal cost of what was read, or the solver's status if there is none. */
export async function centralCost(path: string, options: LoadOptions): Promise<number | string> {
  const optimum = await optimumOf((await loadScenario(path, options)).agents);
  return optimum.status === 'optimal' ? optimum.cost : optimum.status;
}

/** The values of the `--columns` flags in a message, as a shell would pass them. */
export const suggestedColumns = (message: string): string[] =>
  [...message.matchAll(/--columns (?:'([^']*)'|(\S+))/g)].map(([, quoted, bare]) => quoted ?? bare);

const FLAG = /--([a-z-]+)(?: (?!--)(?:'([^']*)'|(\S*[^\s,;])))?/g;

/** The flags in a message, as they would be typed. */
export const suggestedFlags = (message: string): string[] => message.match(FLAG) ?? [];

/** The library's options for these flags. */
export function optionsOf(flags: string) {
  const entries = [...flags.matchAll(FLAG)].map(([, name, quoted, bare]) => {
    const key = name.replace(/-(.)/, (_, letter) => letter.toUpperCase());
    return [key, key === 'demand' || key === 'periodMinutes' ? Number(bare) : (quoted ?? bare ?? true)];
  });
  return Object.fromEntries(entries);
}
