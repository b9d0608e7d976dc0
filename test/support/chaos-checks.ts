/** What the fault simulation insists on. Each comparison is written so that a NaN fails it. */
import assert from 'node:assert/strict';
import { verify } from '../../src/verify/verify.js';

const ROUNDING = 1e-12;

/**
 * For the agents that are in the coordinator's present round: each link's flows cancel, and the shares add up to the demand.
 * Returns whether all that take part were in that round.
 */
export function assertConserved({ coordinator, agents }, asked) {
  const { roster, epoch: current, epochNumber, run, round } = coordinator.machine.state;
  const memories = roster.members.map(({ id, left }) => {
    const checkpoint = left ? undefined : agents.get(id).machine.checkpoint();
    const { epoch, round: reached } = checkpoint?.memory.stamp ?? {};
    return checkpoint?.run === run && epoch === epochNumber && reached === round ? checkpoint.memory : undefined;
  });
  memories.forEach((own, index) => {
    for (const [peer, flow] of own?.flows ?? []) {
      if (!memories[peer]) continue;
      const back = new Map(memories[peer].flows).get(index);
      assert.ok(back, `only one end holds the flow of link ${index}-${peer}`);
      // Each area has rows of its own, and those that the link does not carry hold 0.
      const [out, home] = [flow, back].map((amounts) => (asked.byAreas ? amounts.filter((amount) => amount !== 0) : amounts));
      const cancel = out.length === home.length && out.every((amount, d) => amount + home[d] === 0);
      assert.ok(cancel, `the flows of link ${index}-${peer} do not cancel`);
    }
  });
  const { present } = roster;
  const covered = current.group.members.every(({ index }) => memories[index]);
  if (asked.changed || asked.byAreas || !present.every(({ index }) => memories[index])) return covered;
  asked.specs.get(present[0].id).demand.forEach((_, d) => {
    const amounts = present.flatMap(({ id, index }) => [asked.specs.get(id).demand[d], -memories[index].anchor[d]]);
    const flows = present.flatMap(({ index }) => memories[index].flows.map(([, flow]) => flow[d]));
    const lost = amounts.reduce((total, amount) => total + amount);
    const size = [...amounts, ...flows].reduce((total, amount) => total + Math.abs(amount), 0);
    assert.ok(Math.abs(lost) <= ROUNDING * size, `${lost} of the resource is lost`);
  });
  return true;
}

/** The agents that a result should have, as their owners have asked for them. */
function specsIn(result, asked) {
  const members = new Set(result.agents.map(({ id }) => id));
  for (const id of asked.specs.keys()) {
    if (!asked.leaving.has(id)) assert.ok(members.has(id), `${id} is missing`);
    else assert.ok(!members.has(id) || asked.leaving.get(id)(result), `${id} has not left`);
  }
  return [...members].map((id) => asked.specs.get(id));
}

/** A tracking swarm at rest: its imbalance is the true one, its bound covers the true gap, and both are in proportion to the band. */
export async function assertWithinStatedError(result, asked, scenario, band) {
  assert.equal(result.status, 'completed');
  const specs = specsIn(result, asked);
  const total = (vectors, size = (x) => x) => vectors[0].map((_, d) => vectors.reduce((sum, vector) => sum + size(vector[d]), 0));
  const [demands, allocations] = [specs.map(({ demand }) => demand), result.agents.map(({ allocation }) => allocation)];
  const imbalance = Math.hypot(...total(allocations).map((supply, d) => supply - total(demands)[d]));
  const volume = Math.hypot(...total([...demands, ...allocations], Math.abs));
  assert.ok(Math.abs(imbalance - result.imbalance) <= 1e-9 * volume, `the imbalance is ${imbalance}, and not ${result.imbalance}`);
  assert.ok(imbalance <= 100 * band * volume, `the imbalance is ${imbalance / band / volume} bands`);
  assert.notEqual(result.costBound ?? result.costEstimate, undefined, 'no error is stated');
  const { status, reason, contradiction } = await verify(specs, result, 1e-6, scenario);
  assert.equal(status, 'optimal', reason);
  assert.equal(contradiction, undefined);
}

export async function assertOptimal(result, asked, scenario, tolerance) {
  assert.equal(result.status, 'converged');
  const specs = specsIn(result, asked);
  specs[0].demand.forEach((_, d) => {
    const demand = specs.reduce((total, spec) => total + spec.demand[d], 0);
    const supply = result.agents.reduce((total, { allocation }) => total + allocation[d], 0);
    // A store's demand may cancel the others'.
    const size = Math.max(Math.abs(demand), 1e-3 * result.agents.reduce((total, { allocation }) => total + Math.abs(allocation[d]), 0));
    assert.ok(Math.abs(supply - demand) <= 10 * tolerance * size, `coordinate ${d + 1} has ${supply} for a demand of ${demand}`);
  });
  const { status, reason, contradiction, costGap, allocationGap = 0 } = await verify(specs, result, tolerance, scenario);
  assert.equal(status, 'optimal', reason);
  assert.equal(contradiction, undefined);
  for (const [name, gap] of Object.entries({ costGap, allocationGap })) assert.ok(gap <= 10 * tolerance, `${name} is ${gap}`);
}

/** The verdict on a grid by areas is that of HiGHS. */
export async function assertVerdictOnGrid(result, scenario, tolerance) {
  const { status, reason, contradiction, costGap = 0 } = await verify(scenario.agents, result, tolerance, scenario);
  assert.equal(result.status, { optimal: 'converged', infeasible: 'infeasible' }[status], reason);
  assert.equal(contradiction, undefined);
  assert.ok(costGap <= 10 * tolerance, `costGap is ${costGap}`);
}
