const AGENTS = 16;
/** The positions of each feeder's users on a ring. Agent 5 is on the way between the users of `east`, and `south` has room to spare. */
export const USERS = { north: [0, 1, 2], east: [4, 6], south: [9, 10], west: [13] };
const CAPS = { north: [24, 20], east: [12, 15], south: [500, 500], west: [3, 4] };
const DEMAND = [14, 11];

const sum = (values) => values.reduce((total, value) => total + value, 0);
const positions = [...Array(AGENTS).keys()];
const feederOf = (i) => Object.keys(USERS).find((name) => USERS[name].includes(i));
const costOf = (i) => ({ type: 'quadratic', a: 0.5 + (i % 5) / 10, b: -20 + (i % 3) });

/** Two periods on a ring, with four feeders that few agents use. */
export const feeders = (balanced) => ({
  agents: positions.map((i) => ({
    id: `a${i}`,
    cost: costOf(i),
    ...(balanced && { demand: DEMAND }),
    min: [-100, -100],
    max: [100, 100],
    ...(feederOf(i) && { uses: { [feederOf(i)]: 1 } }),
  })),
  constraints: Object.fromEntries(Object.entries(CAPS).map(([name, max]) => [name, { max, each: true }])),
  topology: { graphs: ['ring'] },
});

export const TOTAL_DEMAND = DEMAND.map((demand) => AGENTS * demand);

/** Where a rising function meets a value. */
function bisect(rising, value) {
  let [low, high] = [-1e3, 1e3];
  for (let step = 0; step < 100; step++) {
    const middle = (low + high) / 2;
    [low, high] = rising(middle) < value ? [middle, high] : [low, middle];
  }
  return low;
}

/** From the optimality conditions: an agent sees the common price, or the lower one at which its feeder is just full. */
export function optimumOf(balanced) {
  const supply = (i, price) => (price - costOf(i).b) / (2 * costOf(i).a);
  const periods = DEMAND.map((_, t) => {
    const fullAt = (name) => (name ? bisect((price) => sum(USERS[name].map((i) => supply(i, price))), CAPS[name][t]) : Infinity);
    const ceilings = positions.map((i) => fullAt(feederOf(i)));
    const outputs = (price) => positions.map((i) => supply(i, Math.min(price, ceilings[i])));
    return outputs(balanced ? bisect((price) => sum(outputs(price)), TOTAL_DEMAND[t]) : 0);
  });
  return positions.map((i) => periods.map((outputs) => outputs[i]));
}

/** The distance of the allocations from the optimum, relative to its size. */
export function errorOf(agents, balanced) {
  const optimum = optimumOf(balanced).flat();
  return Math.hypot(...agents.flatMap(({ allocation }) => allocation).map((x, at) => x - optimum[at])) / Math.hypot(...optimum);
}
