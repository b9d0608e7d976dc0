import { dice } from './problems.js';

export const CONDITIONS = {
  clean: [],
  'drop 0.3': [{ type: 'drop', probability: 0.3 }],
  'drop 0.7': [{ type: 'drop', probability: 0.7 }],
  'lag 5': [{ type: 'lag', rounds: 5 }],
  'drop 0.3 and lag 5': [
    { type: 'drop', probability: 0.3 },
    { type: 'lag', rounds: 5 },
  ],
};

/** The median rounds of a prototype of push-sum on such fleets, under each of those conditions. */
export const PROTOTYPE_ROUNDS = [406, 480, 828, 1054, 1070];

/** A fleet of 4 to 24 with quadratic, linear or mixed costs, on a directed ring. Every other one has as many random chords. */
export function directedSetting(seed) {
  const d = dice(seed, 24);
  const count = d.whole(4, 24);
  const linearShare = [0, 1, 0.5][seed % 3];
  const load = d.between(0.25, 0.85);
  const agents = Array.from({ length: count }, () => {
    const max = d.logUniform(20, 400);
    const cost = { type: 'quadratic', a: d.chance(linearShare) ? 0 : d.between(2, 20) / max, b: d.between(10, 45) };
    return { cost, min: d.chance(0.5) ? 0 : 0.2 * max, max, demand: load * max };
  });
  const links = new Map(agents.map((_, a) => [`${a} ${(a + 1) % count}`, [a + 1, ((a + 1) % count) + 1]]));
  for (let chord = 0; seed % 2 === 0 && chord < count; chord++) {
    const [a, b] = [d.whole(0, count - 1), d.whole(0, count - 1)];
    if (a !== b) links.set(`${a} ${b}`, [a + 1, b + 1]);
  }
  return { seed, agents, topology: { directed: true, graphs: [[...links.values()]] } };
}
