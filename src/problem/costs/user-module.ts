import { defineCost } from './kind.js';

/** A .js or .ts file of the user's, which only its own agent loads. The loading is I/O, and so is in `src/cost-loader`. */
export const userModule = defineCost({
  type: 'module',
  keys: ({ filePath, anything }) => ({ path: filePath, options: anything.optional() }),
  resolve({ type, path, options }, check) {
    const file = check.file('path', path);
    if (options !== undefined) check.json('options', options);
    return { type, path: file, ...(options !== undefined && { options }) };
  },
  build: ({ path, options }, { importModule }) => importModule(path, options),
});

export type ModuleSpec = ReturnType<typeof userModule.resolve>;

/** Whether a cost names a file of code. */
export const isModule = (cost: { type: string } | undefined): cost is ModuleSpec => cost?.type === userModule.type;
