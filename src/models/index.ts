import { gridByAreas } from './areas/model.js';
import { dispatch } from './dispatch.js';
import { gridByGenerators } from './grid/model.js';
import type { ModelKind } from './model.js';

/** The last that applies to a problem is taken. Their order is on the wire, so a new one goes last. */
export const MODELS: readonly ModelKind[] = [dispatch, gridByGenerators, gridByAreas];
