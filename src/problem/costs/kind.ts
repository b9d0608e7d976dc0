/** What the file of a cost defines. `kinds.ts` lists them. */
import type { Fail, Keys, Schema, SchemaKit, Tagged } from '../../math/schema-kit.js';
import type { Cost, Numbers } from './cost.js';

export interface CostSchemaKit extends SchemaKit {
  /** A number, or a list with one for each coordinate. */
  numbers: Schema<Numbers>;
  filePath: Schema<string>;
  anything: Schema<unknown>;
  limits: { matrixSide: number; polynomialDegree: number; curvePoints: number };
}

/** Checks the value of a key against the dimension, and returns it as it is stored. */
type VectorCheck = (key: string, value: Numbers) => Numbers;

/** The agent's limits, and the checks that need more than the cost's own keys. */
export interface CostChecks {
  min: number[];
  max: number[];
  fail: Fail;
  vector: VectorCheck;
  positive: VectorCheck;
  /** For a coefficient that makes the cost concave where it is negative. */
  convex: VectorCheck;
  /** Fails unless the matrix has a row and a column for each coordinate. */
  square(key: string, matrix: number[][]): void;
  isPositiveDefinite(matrix: number[][]): boolean;
  /** The absolute path of a file that exists. */
  file(key: string, path: string): string;
  /** Fails unless JSON can carry the value unchanged. */
  json(key: string, value: unknown): void;
}

export interface BuildContext {
  /** A value for each coordinate. */
  vector(numbers: Numbers): Float64Array;
  importModule(path: string, options: unknown): Promise<Cost>;
}

export interface CostKind<Type extends string, Own extends Keys, Spec> {
  type: Type;
  keys(kit: CostSchemaKit): Own;
  /** Set if every list among its keys has an entry for each coordinate, and so tells the dimension. */
  byCoordinate?: boolean;
  /** Fills in the defaults and checks convexity. The result is stored as JSON, and must resolve to itself. */
  resolve(given: Tagged<Type, Own>, check: CostChecks): Spec;
  /** Runs in the agent's process, which should stay small: import heavy code here, and only where it is needed. */
  build(spec: Spec, context: BuildContext): Cost | Promise<Cost>;
  /** True only if the cost is certainly not strongly convex in coordinate j, whose limits lie `width` apart. */
  lacksStrongConvexity?(spec: Spec, j: number, width: number): boolean;
}

/** Returns its argument, with the types of its input and of its stored form inferred. */
export function defineCost<const Type extends string, Own extends Keys, Spec extends { type: string }>(
  kind: CostKind<Type, Own, Spec>,
): CostKind<Type, Own, Spec> {
  return kind;
}
