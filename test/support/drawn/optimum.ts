/** Solves a drawn problem with HiGHS. It reads the scenario as a user wrote it, and shares no code with allot or with its --verify. */
import loadHighs from 'highs';

const highs = await loadHighs();
const OPTIONS = { output_flag: false, primal_feasibility_tolerance: 1e-9, dual_feasibility_tolerance: 1e-10, time_limit: 60 };
/** Tangents are added to the quadratic costs until the two bounds on the optimum are this close. */
const GAP = 1e-11;
const at = (numbers, t, otherwise = 0) => (Array.isArray(numbers) ? numbers[t] : (numbers ?? otherwise));

class Program {
  model = highs.createModel();
  columns = 0;

  column(low = -Infinity, high = Infinity, cost = 0) {
    this.model.addVars([low], [high]);
    this.model.changeColCost(this.columns, cost);
    return this.columns++;
  }

  row(low, high, entries) {
    const merged = new Map();
    for (const [column, weight] of entries) merged.set(column, (merged.get(column) ?? 0) + weight);
    const matrix = {
      format: 'csr',
      numRows: 1,
      numCols: this.columns,
      starts: Int32Array.of(0, merged.size),
      indices: Int32Array.from(merged.keys()),
      values: Float64Array.from(merged.values()),
    };
    this.model.addRows({ lower: Float64Array.of(low), upper: Float64Array.of(high), matrix });
  }

  solve() {
    const { optimal, infeasible, unbounded } = highs.constants.modelStatus;
    let found;
    // Free angles have made HiGHS call a bounded grid unbounded, so a second way gets a chance to find an optimum.
    for (const presolve of ['off', 'on']) {
      this.model.options.set({ ...OPTIONS, presolve });
      const run = () => ({ [optimal]: 'optimal', [infeasible]: 'infeasible', [unbounded]: 'unbounded' })[this.model.run().modelStatus];
      // A run that ends undecided leaves a basis, from which the next may decide.
      const status = run() ?? run();
      if (status === 'optimal') return status;
      found ??= status;
      this.model.clearSolver();
    }
    if (!found) throw new Error('HiGHS gave no answer');
    return found;
  }
}

export function costOf({ type, a, b, points }, x, t) {
  if (type !== 'piecewise-linear') return (at(a, t) * x + at(b, t)) * x;
  return Math.max(...segmentsOf(points).map(({ slope, offset }) => offset + slope * x));
}

function segmentsOf(points) {
  return points.slice(1).map(([x, value], k) => {
    const slope = (value - points[k][1]) / (x - points[k][0]);
    return { slope, offset: value - slope * x };
  });
}

function addStorage(program, { storage, min, max }, outputs) {
  const { capacity, initial, final = initial, chargeEfficiency = 1, dischargeEfficiency = 1 } = storage;
  let before = program.column(initial, initial);
  outputs.forEach((x, t) => {
    const [charge, discharge] = [program.column(0, -at(min, t)), program.column(0, at(max, t))];
    const energy = program.column(t === outputs.length - 1 ? final : 0, capacity);
    program.row(0, 0, [[x, 1], [charge, 1], [discharge, -1]]); // prettier-ignore
    program.row(0, 0, [[energy, 1], [before, -1], [charge, -chargeEfficiency], [discharge, 1 / dischargeEfficiency]]); // prettier-ignore
    before = energy;
  });
}

function addGrid(program, { buses, branches, generators }, demand, outputOf) {
  const angles = new Map(buses.map(({ id }) => [id, program.column()]));
  const injections = new Map(buses.map(({ id }) => [id, []]));
  for (const { id, bus } of generators) injections.get(bus).push([outputOf(id), 1]);
  for (const { from, to, susceptance, limit = Infinity } of branches) {
    const flow = program.column(-limit, limit);
    program.row(0, 0, [[flow, 1], [angles.get(from), -susceptance / 1000], [angles.get(to), susceptance / 1000]]); // prettier-ignore
    injections.get(from).push([flow, -1]);
    injections.get(to).push([flow, 1]);
  }
  const scale = demand / buses.reduce((sum, { load }) => sum + load, 0);
  for (const { id, load } of buses) program.row(scale * load, scale * load, injections.get(id));
}

/** Returns each agent's columns, and for each quadratic term the column that its tangents hold up. */
function formulate(program, { agents, dimension = 1, constraints = {} }) {
  const periods = [...Array(dimension).keys()];
  const squares = [];
  const outputs = agents.map((agent) => {
    const { cost, min, max, ramp, storage } = agent;
    const own = periods.map((t) => program.column(at(min, t, -Infinity), at(max, t, Infinity), at(cost.b, t)));
    own.forEach((x, t) => {
      if (at(cost.a, t) > 0) squares.push({ x, a: at(cost.a, t), value: program.column(0, Infinity, 1) });
      const value = cost.points && program.column(-Infinity, Infinity, 1);
      for (const { slope, offset } of segmentsOf(cost.points ?? [])) program.row(offset, Infinity, [[value, 1], [x, -slope]]); // prettier-ignore
      if (ramp !== undefined && t > 0) program.row(-ramp, ramp, [[x, 1], [own[t - 1], -1]]); // prettier-ignore
    });
    if (storage) addStorage(program, agent, own);
    return own;
  });
  const { grid, demand: load } = agents.find((agent) => agent.grid) ?? {};
  for (const t of grid ? periods : [])
    addGrid(program, grid, at(load, t), (id) => outputs[agents.findIndex((agent) => agent.id === id)][t]);
  for (const t of grid || agents[0].demand === undefined ? [] : periods) {
    const demand = agents.reduce((sum, agent) => sum + at(agent.demand, t), 0);
    program.row(demand, demand, outputs.map((own) => [own[t], 1])); // prettier-ignore
  }
  for (const [name, { min, max, each }] of Object.entries(constraints)) {
    const terms = periods.map((t) => agents.flatMap(({ uses }, i) => (uses?.[name] ? [[outputs[i][t], at(uses[name], t)]] : [])));
    (each ? terms : [terms.flat()]).forEach((entries, t) => program.row(at(min, t, -Infinity), at(max, t, Infinity), entries));
  }
  return { outputs, squares };
}

/** The status, and for an optimal problem the `low` and `high` between which its least cost lies. */
export function optimumOf(scenario) {
  const program = new Program();
  try {
    const { outputs, squares } = formulate(program, scenario);
    for (let pass = 0; ; pass++) {
      const status = program.solve();
      if (status !== 'optimal') return { status };
      const values = program.model.getSolution().colValue;
      const costs = scenario.agents.flatMap(({ cost }, i) => outputs[i].map((x, t) => costOf(cost, values[x], t)));
      const [high, size] = [costs, costs.map(Math.abs)].map((terms) => terms.reduce((sum, term) => sum + term));
      const gaps = squares.map(({ x, a, value }) => Math.max(0, a * values[x] ** 2 - values[value]));
      const loose = squares.filter((_, k) => gaps[k] > Math.max((GAP * size) / squares.length, 2e-9));
      if (loose.length === 0 || pass === 200) return { status, low: gaps.reduce((rest, gap) => rest - gap, high), high, size };
      for (const { x, a, value } of loose) {
        // A tangent at a limit of 1e12 would be too steep for HiGHS.
        const point = Math.max(-1e6, Math.min(1e6, values[x]));
        program.row(-a * point ** 2, Infinity, [[value, 1], [x, -2 * a * point]]); // prettier-ignore
      }
    }
  } finally {
    program.model.dispose();
  }
}
