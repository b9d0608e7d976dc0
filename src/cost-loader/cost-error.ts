import { RunError } from '../output/errors.js';

/** A user's cost module threw, or returned what it must not. The mistake is that one owner's. */
export class CostError extends RunError {}
