/** `--horizon`: the periods of a profile as the coordinates of one problem, tied together by the plants' ramps. */
import type { Ramp } from '../../local/horizon/ramp.js';
import { plural, significant } from '../../output/format.js';
import type { AgentInput, ScenarioInput } from '../input.js';
import { LIMITS } from '../limits.js';
import { failAtLine } from '../place.js';
import { grouped } from '../wording.js';
import type { PeriodLength } from './times/periods.js';

/** Each plant's ramp, for periods of this many minutes. What is doubtful about them is added to `notes`. */
export type Ramps = (minutes: number, notes?: string[]) => (Ramp | undefined)[];

/** `input` has numbers where a scenario may have vectors, and has been given the profiles in the file `source`. */
export function asHorizon(input: ScenarioInput, ramps: Ramps, source: string, lengthOf: (need: string) => PeriodLength): ScenarioInput {
  const demands = input.agents.map((agent) => agent.profile as number[] | undefined);
  const periods = demands.find((demand) => demand !== undefined)!.length;
  if (periods > LIMITS.dimension)
    failAtLine(source, undefined, `has ${grouped(periods)} periods, and --horizon takes ${grouped(LIMITS.dimension)}; split it`);

  const hasRamps = ramps(1).some((ramp) => ramp !== undefined);
  const areRates = JSON.stringify(ramps(1)) !== JSON.stringify(ramps(2));
  const length = areRates ? lengthOf('ramps need') : undefined;
  const notes = [...(input.notes ?? [])];
  const own = ramps(length?.minutes ?? 1, notes);
  const agents = input.agents.map(({ profile: _, ...agent }, i): AgentInput => {
    const demand = demands[i] ?? agent.demand!;
    if (!agent.area) return { ...agent, demand, ...(own[i] && { ramp: own[i] }) };
    const generators = agent.area.generators.map((generator) => ({ ...generator, ramp: own[generator.index] }));
    return { ...agent, demand, area: { ...agent.area, generators } };
  });
  const untimed = hasRamps ? 'The ramps are for each period.' : 'No plant has a ramp, so nothing ties them together.';
  const ties = length ? `For the ramps a period lasts ${significant(length.minutes, 6)} minutes, ${length.because}.` : untimed;
  const note = `One horizon of ${plural(periods, 'period')}, whose cost is the sum of theirs. ${ties}`;
  return { ...input, dimension: periods, agents, notes: [...notes, note] };
}
