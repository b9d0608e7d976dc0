/** The pages of `allot report` and `allot compare --out`. */
import { grouped, plural } from '../../output/format.js';
import type { Result } from '../../solver/result.js';
import type { Scenario } from '../../solver/settings.js';
import { compareBands, compareModes, type Comparison, comparisonTruth, goesByRounds } from '../compare.js';
import { goalText, targetText } from '../comparison-text.js';
import { MODES } from '../modes.js';
import { differences, reasonNotToReplay, replay, type Replay } from '../replay.js';
import { roundsFor } from '../traced-run.js';
import { bytesFigure, comparisonBlocks } from './comparison-blocks.js';
import { TRUE_ERROR } from './curve-figure.js';
import { dayFigures } from './day-figure.js';
import { html, type Markup } from './markup.js';
import { answerSection, gridSection } from './overview-section.js';
import { figures, notice, page, paragraph, section } from './page.js';
import { runFigures } from './run-figures.js';
import { runSummary } from './run-summary.js';

/** The most work of one run in a report's comparison. A sweep is some twenty runs, so it is left to small problems. */
const COMPARISON_WORK = 3e5;
const SWEEP_WORK = 5e4;
/** Rounding keeps some problems from any true error below this. */
const SMALLEST_TARGET = 1e-10;

export interface ReportOptions {
  /** The most rounds to replay. */
  maxRounds?: number;
  /** Whether to run the other modes and methods too. Default: true. */
  compare?: boolean;
  /** The period whose grid is drawn first, from 1. Default: the most congested. */
  period?: number;
}

export interface RunReport {
  html: string;
  /** Whether the replay ended as the run did, was cut short before that could be told, or did not, if there was one. */
  replay: 'matched' | 'cut' | 'differs' | 'none';
}

const cutText = ({ own }: Replay): string => `Only the first ${plural(own.lastRound, 'round')} are drawn`;

function replayCheck(recorded: Result, replayed: Replay): [RunReport['replay'], Markup] {
  const computed = 'A run keeps no history, so the curves are computed, by running its scenario again in the simulator.';
  if (replayed.cut && replayed.own.lastRound < recorded.rounds) {
    const cure = `\`allot report --max-rounds ${recorded.rounds}\` replays and checks them all.`;
    const text = `${computed} ${cutText(replayed)}, of ${grouped(recorded.rounds)}; ${cure}`;
    return ['cut', notice('warning', 'The replay was cut short, and is not checked against the run.', text)];
  }
  const found = differences(recorded, replayed.result);
  if (found.length === 0) {
    return ['matched', notice('good', 'The replay matches the run.', `${computed} Rounds, broadcasts and every allocation agree exactly.`)];
  }
  const why = 'Live faults and changes, restarts, timed faults, an interrupted profile or another version of allot can each cause this.';
  const text = `${computed} They show that scenario, not what happened: ${found.join('; ')}. ${why}`;
  return ['differs', notice('warning', 'The replay does not match the run.', text)];
}

/** As much of a comparison as is quick, on one seed. */
async function comparisonSection({ scenario, result, own }: Replay, wanted: boolean): Promise<Markup> {
  const heading = 'Beside other modes and methods';
  const without = (why: string): Markup => {
    const curve = { name: 'this run', colour: 0, points: own.error.points };
    return section(heading, paragraph(why), curve.points.length > 0 && figures([bytesFigure('This run.', TRUE_ERROR, [curve])]));
  };
  const rounds = result.periods?.[0]?.rounds ?? result.rounds;
  if (!wanted) return without('The comparison was left out on request.');
  const { track, stop, byAreas } = scenario;
  if (track !== undefined && !byAreas && stop.rounds !== undefined && stop.rounds <= roundsFor(SWEEP_WORK, scenario))
    return section('Beside periodic rates', comparisonBlocks(await compareBands(scenario)));
  if (goesByRounds(scenario))
    return without('This run goes by rounds. `allot compare` with --track and --rounds holds it against periodic rates.');
  if (!(await comparisonTruth(scenario))) return without('The problem has no optimum, so there is no true error at which to compare.');
  if (result.status === 'partitioned')
    return without('No method reaches the optimum over a network that stays split, so none is compared.');
  if (result.status !== 'converged' && scenario.faults.some(({ type }) => ['drop', 'lag', 'noise', 'tamper'].includes(type)))
    return without('What the agents heard kept this run from the optimum. `allot compare` tries the other modes and methods.');
  if (rounds > roundsFor(COMPARISON_WORK, scenario))
    return without('This run is too large to repeat in every mode here; `allot compare` does.');

  const sweeps = rounds <= roundsFor(SWEEP_WORK, scenario);
  const target = Math.max(scenario.stop.tolerance, SMALLEST_TARGET);
  const modes = MODES.filter(({ swept }) => sweeps || !swept);
  // The run's own round limit may be what ended it, and is no reason to give the others up.
  const unlimited = { ...scenario, stop: { ...scenario.stop, maxRounds: Infinity } };
  const comparison = await compareModes(
    { scenarios: [unlimited], changes: [] },
    { target, modes, baseline: sweeps, work: 2 * COMPARISON_WORK },
  );
  const omitted = sweeps
    ? ''
    : ' The best periodic run, and the rows that need a sweep of the step, are left to `allot compare`, for their time.';
  return section(
    heading,
    paragraph(`The same scenario, simulated to a true error of ${targetText(target)}.${omitted}`),
    comparisonBlocks(comparison),
  );
}

export async function runReport(
  scenario: Scenario,
  recorded: Result,
  { maxRounds, compare = true, period }: ReportOptions = {},
): Promise<RunReport> {
  const where = recorded.accounting === 'measured' ? 'on real processes' : 'in the simulator';
  const lead = `${plural(recorded.agents.length, 'agent')} ${where}: ${recorded.status} after ${plural(recorded.rounds, 'round')}.`;
  const run = section(`The run, as ${recorded.accounting}`, runSummary(recorded));
  const grid = gridSection(recorded, period);
  const reason = maxRounds === undefined && reasonNotToReplay(scenario);
  if (reason)
    return {
      html: page(recorded.name, lead, [answerSection(recorded), grid, run, section('Round by round', paragraph(reason))]),
      replay: 'none',
    };

  const replayed = await replay(scenario, recorded, maxRounds);
  const [verdict, check] = replayCheck(recorded, replayed);
  const byRound = dayFigures(replayed);
  const sections = [
    answerSection(recorded, byRound, byRound.length > 0 && verdict !== 'matched' && check),
    grid,
    run,
    section('Round by round', check, figures(runFigures(replayed))),
    await comparisonSection(replayed, compare),
  ];
  return { html: page(recorded.name, lead, sections), replay: verdict };
}

/** The figures of a scenario that is simulated for the purpose. */
export async function scenarioBlocks(scenario: Scenario, prefix = ''): Promise<Markup> {
  const replayed = await replay(scenario);
  const { trigger, codec, sync } = scenario.algorithm;
  const text = `Computed in the simulator, with the scenario's own settings (${trigger}, ${codec}, ${sync}) and stopping rule.`;
  return html`${paragraph(replayed.cut ? `${text} ${cutText(replayed)}.` : text)}${figures([...dayFigures(replayed), ...runFigures(replayed)], prefix)}`;
}

export async function comparisonReport(scenario: Scenario, comparison: Comparison): Promise<string> {
  const { name, agents, method, accounting } = comparison;
  const lead = `${plural(agents, 'agent')} and the ${method} method, ${goalText(comparison)}. Bytes in the table are ${accounting}.`;
  return page(name, lead, [
    section('Modes and methods', comparisonBlocks(comparison)),
    section('Round by round', await scenarioBlocks(scenario)),
  ]);
}
