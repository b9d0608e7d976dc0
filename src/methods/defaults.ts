import { theorem1Step } from './gradient.js';
import type { BuiltInMethod, StepData } from './method.js';

/** For a method that does not say: those of the paper's recursion. */
const DEFAULTS = {
  signalVectors: 1,
  errorShare: 0.45,
  stateSize: (): number => 0,
  firstStep: ({ spectralRadius, lipschitz, ownStep }: StepData) => ({ step: theorem1Step(spectralRadius(), lipschitz, ownStep).step }),
};

/** A method with its defaults filled in and its options bound. */
export type FullMethod = BuiltInMethod & Required<Pick<BuiltInMethod, keyof typeof DEFAULTS>>;

export const METHOD_DEFAULTS: Omit<FullMethod, 'begin'> = DEFAULTS;

export const withDefaults = (method: BuiltInMethod): FullMethod => ({ ...DEFAULTS, ...method });
