import type { EigenvalueSolver } from '../../math/spectrum.js';
import { largest, sum } from '../../math/vector.js';
import { InputError } from '../../output/errors.js';
import { choose } from '../../methods/plan.js';
import type { EpochPlan } from './epoch.js';
import { Network } from './group.js';
import type { RunState } from './state.js';

/** From the agents' answers to a halt. A serving swarm gets `maxRounds` anew for each change. */
export function planEpoch(
  { roster, faults, watch, settings, epoch: before, epochNumber, round: reached, firstRound }: RunState,
  serve: boolean,
  solver: EigenvalueSolver,
): EpochPlan {
  const answers = roster.present.flatMap((member) => member.halted ?? []);
  const round = answers.reduce((latest, { stamp }) => Math.max(latest, stamp.round), before?.firstUnusedRound ?? reached);
  const changed = roster.present.some(({ joined, halted }) => joined || halted?.amended);
  const swarm = {
    scales: answers.map(({ scales }) => scales),
    size: roster.members.length,
    graphs: roster.presentGraphs,
    totalWeight: sum(roster.links.map(({ weights }) => largest(weights))),
    underWay: changed || answers.some(({ stamp }) => stamp.epoch > 0),
    // A step that was already past the bound, with a warning, is the user's own choice.
    mayShortenStep: changed && !(before?.plan.choice.stepGiven && before.plan.choice.warning),
  };
  const ids = roster.present.map(({ id }) => id);
  const stranger = watch?.stranger(ids);
  if (stranger !== undefined)
    throw new InputError(`The grid has no bus for agent ${JSON.stringify(stranger)}. List it under the grid's generators.`);
  const choice = choose(swarm, settings, solver);
  const tuned = before?.plan.choice;
  // What the restart rule found for the same problem is worth keeping.
  if (swarm.underWay && tuned?.step === choice.step && tuned.oneStep === choice.oneStep)
    Object.assign(choice, { stepShifts: tuned.stepShifts, priceOctaves: tuned.priceOctaves });
  const settled = { ...settings, algorithm: { ...settings.algorithm, sync: choice.sync } };
  return {
    number: epochNumber,
    network: new Network(roster, faults.outages(round), settled, round, (serve ? round : firstRound) + settings.stop.maxRounds),
    choice,
    attackers: faults.attackers(round),
    watch,
    gridPlans: watch?.plans(ids),
  };
}
