import type { ModelKind } from './model.js';

/** Agents share a demand in each coordinate, and any constraints. */
export const dispatch: ModelKind = {
  appliesTo: () => true,
  create: () => ({
    refusalOf(_id, { grid, area }) {
      if (area) return 'it holds an area, and this swarm is no grid by areas';
      return grid ? 'it holds a grid, and is not the network agent of this swarm' : undefined;
    },
  }),
  formOf: (_spec, rows) => (rows.some(({ balances }) => !balances) ? { rows } : undefined),
};
