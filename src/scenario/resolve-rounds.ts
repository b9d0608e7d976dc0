/** What goes by rounds: events, tracking, a run of a given length, and a profile that is spread over it. */

import { DEFAULT_MAX_ROUNDS } from '../methods/settings.js';
import { isCoupled } from '../problem/costs/disagreement.js';
import { CHANGEABLE } from '../problem/spec.js';
import { type Fault, isDeparture } from '../protocol/faults/index.js';
import { type AgentSpec, type RunSettings, type Scenario, timedOf } from '../solver/settings.js';
import type { Overrides } from './overrides.js';
import { fail } from './place.js';
import { EVENT_PLACES } from './resolve-agent.js';
import type { Roster } from './roster.js';
import type { EventInput, ScenarioInput } from './schema.js';
import { quote } from './wording.js';

/** Gives each agent its own changes. Departures and returns are no secret, and become the coordinator's faults. */
export function distributeEvents(
  { events = [], agents }: ScenarioInput,
  roster: Roster,
): { agents: ScenarioInput['agents']; moves: Fault[] } {
  const own = new Map<number, Omit<EventInput, 'agent'>[]>();
  const moves: Fault[] = [];
  events.forEach(({ agent, leave, rejoin, ...change }, index) => {
    const at = ['events', index];
    const position = roster.positionOf(agent, [...at, 'agent']);
    const who = { agent: roster.ids[position], from: change.round };
    if (leave && rejoin) fail(at, 'both leaves and rejoins; make them two events, in different rounds');
    if (leave || rejoin) moves.push(leave ? { type: 'leave', ...who, awaited: true } : { type: 'rejoin', ...who });
    if ((leave || rejoin) && CHANGEABLE.every((key) => change[key] === undefined)) return;
    EVENT_PLACES.set(change, at);
    if (!own.has(position)) own.set(position, []);
    own.get(position)!.push(change);
  });
  const given = agents.map((agent, position) =>
    own.has(position) ? { ...agent, events: [...(agent.events ?? []), ...own.get(position)!] } : agent,
  );
  return { agents: given, moves };
}

/** Someone must be there in every round, and only one who has left can rejoin. */
export function checkMoves(faults: readonly Fault[], agents: number): void {
  const away = new Map<string, number>();
  for (const { type, agent, from } of faults.filter(isDeparture).sort((a, b) => a.from - b.from)) {
    if (type === 'leave') away.set(agent, away.get(agent) ?? from);
    else if (away.get(agent)! < from) away.delete(agent);
    else fail(['events'], `${quote(agent)} rejoins in round ${from}, but has not left before; let it leave in an earlier round`);
    if (away.size === agents) fail(['faults'], 'every agent leaves; let at least one stay');
  }
}

export function resolveTiming(input: ScenarioInput, overrides: Overrides): Pick<RunSettings, 'stop' | 'track' | 'periodRounds' | 'spread'> {
  const { track = input.track, rounds = input.stop?.rounds, periodRounds = input.periodRounds, spread = input.spread } = overrides;
  const { tolerance = input.stop?.tolerance ?? 1e-6, maxRounds = input.stop?.maxRounds ?? DEFAULT_MAX_ROUNDS } = overrides;
  if (rounds !== undefined && overrides.maxRounds !== undefined && maxRounds < rounds)
    fail([], `--max-rounds ${maxRounds} would end the run before its ${rounds} rounds; leave one of them out`);
  if (spread === 'smooth' && track === undefined) fail([], '--spread smooth changes the demand in every round, which needs --track BAND');
  const stop = { tolerance, maxRounds: Math.max(maxRounds, rounds ?? 0), ...(rounds !== undefined && { rounds }) };
  return { stop, ...(track !== undefined && { track }), ...(periodRounds !== undefined && { periodRounds }), ...(spread && { spread }) };
}

/** Refuses what tracking and events cannot go with, and returns the scenario. */
export function checkTiming(scenario: Scenario): Scenario {
  const { agents, track, constraints, networkAgent, balanced, faults, algorithm } = scenario;
  const firstWith = (has: (agent: AgentSpec) => unknown): number => agents.findIndex(has);
  if ((algorithm.every ?? 1) > 1 && algorithm.trigger !== 'periodic')
    fail([], `--every is the rate of the periodic trigger, and cannot go with the trigger ${algorithm.trigger}; leave one of them out`);
  const hasEvents = firstWith(({ events }) => events) >= 0 || faults.some(({ type }) => type === 'rejoin');
  if (hasEvents && firstWith(({ profile }) => profile) >= 0 && !timedOf(scenario))
    fail(
      ['events'],
      'go by rounds, and the periods of a profile do not; spread them over the rounds with --rounds, --period-rounds or --track',
    );
  const idle = firstWith(
    ({ id, events }) => (balanced === false || (networkAgent ?? id) !== id) && events?.some(({ demand }) => demand?.some(Boolean)),
  );
  const reason =
    networkAgent === undefined ? 'nothing balances in this problem' : `on a grid all the load is that of ${quote(networkAgent)}`;
  if (idle >= 0) fail(['agents', idle], `an event gives it a demand, but ${reason}; leave the demand out`);
  if (track === undefined) return scenario;
  const cure = 'Leave --track out: events and --rounds work without it';
  if (networkAgent !== undefined) fail([], `--track cannot follow a grid by generators; use --areas. Or l${cure.slice(1)}`);
  if (constraints) fail(['constraints'], `--track cannot follow shared constraints. ${cure}`);
  const linked = firstWith(({ ramp, storage }) => ramp ?? storage);
  if (linked >= 0) fail(['agents', linked], `--track cannot follow an agent with a ramp or storage. ${cure}`);
  if (isCoupled(agents[0].cost))
    fail(['agents', 0, 'cost'], `--track cannot follow the cost "disagreement", whose prices end at 0. ${cure}`);
  return scenario;
}
