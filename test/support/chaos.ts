/**
 * One seeded run of the production code under every kind of fault. It throws if anything is lost or a verdict is false.
 * What the swarm should solve is worked out from what was asked of it, and never read from the agents.
 */
import assert from 'node:assert/strict';
import { loadCost } from '../../src/cost-loader/load.js';
import { resolveAgent } from '../../src/scenario/resolve-agent.js';
import { resolveScenario } from '../../src/scenario/resolve.js';
import { createSimSwarm } from '../../src/sim/simulate.js';
import { assertConserved, assertOptimal, assertVerdictOnGrid, assertWithinStatedError } from './chaos-checks.js';
import { gridByAreas } from './drawn/areas.js';
import { FIRST_AREA_SEED } from './drawn/problems.js';
import { agentOfKind, dice, hardScenario, lastingFaults, randomAnnouncedFault, randomLink, randomSilentFault } from './problems.js';

const TOLERANCE = 1e-6;
const PATIENCE_MS = 3_600_000;

async function holdingOf(input) {
  const spec = resolveAgent(input);
  return { spec, cost: await loadCost(spec) };
}

/** What can happen to a serving swarm at any moment, inside a round or a recovery as well. Each notes in `asked` what it asks for. */
function mishaps(d, swarm, kind, asked) {
  const { coordinator, agents } = swarm;
  const roster = () => coordinator.machine.state.roster;
  const present = () => roster().present.map(({ id }) => id);
  const someone = () => agents.get(d.pick(present()));
  const awake = (process) => process.alive && !process.frozen;
  const order = (makeFault) => {
    if (!awake(coordinator) || roster().links.length === 0) return;
    const { a, b } = d.pick(roster().links);
    const link = [a, b].map((index) => roster().members[index].id);
    coordinator.machine.addFault(makeFault(d, present(), link, coordinator.machine.state.round));
  };
  const cutOff = (from, to) => from.suffer({ type: 'black-hole', fault: d.whole(1e6, 1e9), durationMs: d.logUniform(10, 30_000) }, to);
  const losePower = (process) => {
    process.suffer({ type: 'kill' });
    process.disk.losePower();
  };
  // A coordinator that loses its disk waits for its whole roster again, so a run has that or departures.
  let upheaval;
  // A grid has no `kind`: its areas neither change, nor leave, nor join.
  const ofOwner = (act) => kind && act;
  return [
    () => order(randomAnnouncedFault),
    () => order(randomSilentFault),
    () => order(randomSilentFault),
    () => order((...args) => ({ ...randomAnnouncedFault(...args), until: undefined })),
    () => awake(coordinator) && coordinator.machine.heal(),
    () => awake(coordinator) && coordinator.machine.probe(),
    () => someone().suffer({ type: 'kill' }),
    () => coordinator.suffer({ type: 'kill' }),
    () => someone().suffer({ type: 'reset' }, coordinator),
    () => (d.chance(0.5) ? cutOff(someone(), coordinator) : cutOff(coordinator, someone())),
    () => {
      const agent = someone();
      agent.suffer({ type: 'kill' });
      agent.loseDisk();
      asked.set(asked.firstSpecs.get(agent.name));
    },
    () => {
      if (upheaval === 'departures') return;
      coordinator.suffer({ type: 'kill' });
      coordinator.loseDisk();
      upheaval = 'amnesia';
    },
    ofOwner(async () => {
      const agent = someone();
      if (!awake(agent) || asked.leaving.has(agent.name)) return;
      const holding = await holdingOf(agentOfKind(d, agent.name, kind));
      // At times the change comes to a process that has just started, before its welcome.
      if (d.chance(0.3)) {
        agent.exit();
        agent.restart();
      }
      agent.host.change(holding);
      asked.set(holding.spec);
      if (d.chance(0.3)) losePower(agent);
    }),
    () => losePower(someone()),
    () => losePower(coordinator),
    () => [coordinator, ...agents.values()].forEach(losePower),
    ofOwner(() => {
      const agent = someone();
      if (upheaval === 'amnesia' || !awake(agent) || agents.size - asked.leaving.size <= 2) return;
      upheaval = 'departures';
      const life = agent.host;
      // An agent that dies before its word gets through comes back as a member.
      asked.leaving.set(agent.name, () => agent.host !== life);
      agent.machine.leave();
    }),
    ofOwner(async () => {
      const holding = await holdingOf(agentOfKind(d, `n${agents.size}`, kind));
      swarm.add(holding);
      asked.set(holding.spec);
    }),
  ].filter(Boolean);
}

/** The problem as its owners have asked for it. */
class Asked {
  specs = new Map();
  firstSpecs = new Map();
  /** By id, whether the agent may still be a member. */
  leaving = new Map();
  /** Whether the present epoch may have begun on an older problem. */
  changed = false;

  set(spec) {
    if (!this.firstSpecs.has(spec.id)) this.firstSpecs.set(spec.id, spec);
    this.specs.set(spec.id, spec);
    this.changed = true;
  }
}

async function drain(swarm, untilMs) {
  let latest;
  for (let outcome; (outcome = await swarm.run(untilMs));) latest = outcome;
  return latest;
}

async function strikeAtRandom(d, swarm, choices) {
  const { clock } = swarm.network;
  let outcome;
  const wait = async (ms) => {
    const at = clock.now + ms;
    clock.at(at, () => {});
    outcome = (await drain(swarm, at)) ?? outcome;
  };
  for (let count = d.whole(1, 14); count > 0; count--) {
    await wait(d.logUniform(0.5, 8000));
    await d.pick(choices)();
  }
  await wait(60_000);
  swarm.coordinator.machine.heal();
  return outcome;
}

function scheduledFaults(d, plain, asked) {
  const ids = plain.agents.map(({ id }) => id);
  const scheduled = () =>
    d.pick([randomAnnouncedFault, randomSilentFault, randomSilentFault])(d, ids, randomLink(d, plain), d.whole(0, 60));
  const faults = Array.from({ length: d.whole(1, 8) }, scheduled);
  // No other link can stand in for a tie's, so none stays down.
  if (plain.byAreas)
    return d.chance(0.5)
      ? faults
      : [...faults, ...lastingFaults(d, plain).filter(({ type }) => !['link-down', 'cut-busiest'].includes(type))];
  // A departure could take with it the way round a link that stays down.
  if (d.chance(0.5)) return [...faults, ...lastingFaults(d, plain)];
  if (ids.length <= 2 || d.chance(0.5)) return faults;
  const leave = { type: 'leave', agent: d.pick(ids), from: d.whole(0, 30) };
  asked.leaving.set(leave.agent, ({ rounds }) => rounds < leave.from);
  return [...faults, leave];
}

/** Whole new problems for some agents, and at times an absence. */
function drawEvents(d, { agents }, kind, asked) {
  const rounds = Array.from({ length: d.whole(1, 6) }, () => d.whole(0, 600)).sort((a, b) => a - b);
  const changes = rounds.map((round) => {
    const agent = d.pick(agents).id;
    const { id, min = null, max = null, ...keys } = agentOfKind(d, agent, kind);
    asked.set(resolveAgent({ id, min, max, ...keys }));
    return { round, agent, min, max, ...keys };
  });
  if (agents.length <= 2 || asked.leaving.size > 0 || d.chance(0.7)) return changes;
  const [agent, round] = [d.pick(agents).id, d.whole(0, 300)];
  return [...changes, { round, agent, leave: true }, { round: round + d.whole(1, 300), agent, rejoin: true }];
}

/** A drawn grid in which some areas have a tie. */
function tiedAreas(seed) {
  for (const d = dice(seed, 19); ;) {
    const scenario = { seed, ...gridByAreas(d) };
    if (resolveScenario(scenario).topology.graphs.flat().length > 0) return { scenario };
  }
}

/**
 * Even seeds serve and are struck at random moments; odd ones run to their end with faults in the scenario, of which some never heal.
 * Every fifth has ramps, storage and shared constraints, unless the swarm `tracks`. It then has events in place of the scenario's departures.
 * Seeds from `FIRST_AREA_SEED` on are grids by areas, of which some are infeasible.
 */
export async function chaosRun(seed, onLog = undefined, tracks = false) {
  const d = dice(seed, 11);
  const serve = seed % 2 === 0;
  const byAreas = seed >= FIRST_AREA_SEED;
  const { kind, scenario: input } = byAreas ? tiedAreas(seed) : hardScenario(seed, { linked: seed % 5 === 0 && !tracks });
  const overrides = {
    trigger: d.pick(['adaptive', 'adaptive', 'adaptive', 'periodic', 'dynamic', 'static']),
    codec: d.pick(['quantized', 'f64']),
    sync: d.pick(['lookahead', 'neighbours', 'neighbours', 'lookahead', 'lockstep']),
    tolerance: TOLERANCE,
    partitionSeconds: 1000,
    goneSeconds: serve && !byAreas && d.chance(0.3) ? d.between(1, 10) : undefined,
  };
  const plain = resolveScenario(input);
  const asked = Object.assign(new Asked(), { byAreas });
  for (const spec of plain.agents) asked.set(spec);
  const faults = serve ? [] : scheduledFaults(d, plain, asked);

  const track = tracks ? d.logUniform(1e-5, 1e-3) : undefined;
  const events = tracks && !serve ? drawEvents(d, plain, kind, asked) : undefined;
  let regrouped = false;
  const swarm = await createSimSwarm(resolveScenario({ ...input, faults, events, track }, { overrides }), {
    serve,
    latencyMs: d.logUniform(0.1, 20),
    onViolation: (reason) => assert.fail(`one machine rejected another's frame: ${reason}`),
    onLog(level, message, details) {
      if (message === 'rounds begin') [regrouped, asked.changed] = [true, events !== undefined];
      assert.notEqual(message, 'a link carries false data');
      onLog?.(level, message, details);
    },
    onRound() {
      // Within a window the agents are ahead of the coordinator, so the check waits for its last round.
      if (regrouped) regrouped = !assertConserved(swarm, asked);
    },
  });
  const earlier = serve ? await strikeAtRandom(d, swarm, mishaps(d, swarm, kind, asked)) : undefined;
  const outcome = (await drain(swarm, swarm.network.clock.now + PATIENCE_MS)) ?? earlier;

  assert.ok(outcome, 'the swarm never came to rest');
  if (serve) assert.equal(swarm.coordinator.machine.state.solution?.status, outcome.status);
  asked.changed &&= !tracks;
  assertConserved(swarm, asked);
  if (byAreas) await assertVerdictOnGrid(swarm.resultOf(outcome, {}), plain, TOLERANCE);
  // Prices that start twenty orders of magnitude from their end may defeat the method. It must then say so.
  else if (!(kind.steep && ['stalled', 'max-rounds'].includes(outcome.status)))
    await (tracks ? assertWithinStatedError : assertOptimal)(swarm.resultOf(outcome, {}), asked, plain, track ?? TOLERANCE);
  return outcome;
}

/** The failures among these seeds, each with the command that replays it, and the seeds that ended honestly without an optimum. */
export async function chaosFailures(firstSeed, count, unconverged = [], tracks = false) {
  const failures = [];
  for (let seed = firstSeed; seed < firstSeed + count; seed++) {
    await chaosRun(seed, undefined, tracks).then(
      ({ status }) => ['completed', 'converged', 'infeasible'].includes(status) || unconverged.push(seed),
      (error) =>
        failures.push(
          `seed ${seed}: ${error.message.replace(/\s+/g, ' ')} (replay: npm run chaos -- ${tracks ? '--track ' : ''}--seed ${seed})`,
        ),
    );
  }
  return failures;
}
