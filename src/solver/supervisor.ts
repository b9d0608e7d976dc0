import type { EigenvalueSolver } from '../math/spectrum.js';
import { largest, sum } from '../math/vector.js';
import { methods } from '../methods/index.js';
import { modulesQuestion } from '../methods/modules.js';
import { samples } from '../methods/payloads.js';
import { type MethodPlan, planMethod } from '../methods/plan.js';
import { layoutOf, requirementsOf } from '../models/layout.js';
import { type Introduction, introduction } from '../models/model.js';
import { collectLoosely } from '../models/totals.js';
import type { Group } from '../protocol/coordinator/group.js';
import type { CoordinatorEffects } from '../protocol/coordinator/host.js';
import type { Inquiry } from '../protocol/coordinator/poll.js';
import type { Member } from '../protocol/coordinator/roster.js';
import type { Steering, Supervisor } from '../protocol/coordinator/supervisor.js';
import type { Message } from '../protocol/messages.js';
import type { Status } from '../protocol/settings.js';
import { checkDimension } from '../protocol/violation.js';
import type { Payload } from '../protocol/wire/fields.js';
import { type Description, description, haltQuestion, history, snapshot, terms } from './payloads.js';
import type { Outcome, TraceRow } from './result.js';
import { timedOf } from './settings.js';
import { SolvingSteering } from './solving.js';
import type { RunState, Solved } from './state.js';
import { TraceAssembler } from './trace.js';
import { TrackingSteering } from './tracking.js';

const OTHER_KIND = 'a disagreement cost is for every agent or none; give it the kind of cost that the swarm has';
const DEFENCE_ROUNDS = 256;
const PLAIN: Introduction = { uses: [], grid: false, idle: false };

/** What the coordinator asks of the world beyond the protocol's needs. */
export interface CoordinatorHost extends CoordinatorEffects {
  /** The swarm has come to rest. If `last`, the host keeps the result, says `bye` to all and ends. */
  report(outcome: Outcome, last: boolean): void;
  /** If present, the agents report every round. */
  onTrace?(row: TraceRow): void;
}

export interface SupervisorOptions {
  serve?: boolean;
  eigenvalues: EigenvalueSolver;
}

const introductionOf = (hello: Message<'hello'>): Introduction => (hello.introduction ? introduction.unpack(hello.introduction) : PLAIN);

/** Admits agents to a problem, and plans each epoch from what they say of theirs. */
export class RunSupervisor implements Supervisor {
  private readonly trace: TraceAssembler | undefined;
  private readonly descriptions = new Map<Member, Description>();
  /** Whether the links of the latest epoch may lose or delay messages. */
  private unreliable = false;
  private readonly coupled = new Map<Member, boolean>();

  constructor(
    private readonly state: RunState,
    private readonly host: CoordinatorHost,
    private readonly options: SupervisorOptions,
  ) {
    this.trace = host.onTrace && new TraceAssembler(state.roster.members, (row) => host.onTrace!(row));
  }

  get traces(): boolean {
    return this.trace !== undefined;
  }

  get needsAllLinks(): boolean {
    return this.state.settings.byAreas === true;
  }

  /** Lost and late messages part the flows too, and are no false data. */
  get conduct(): Supervisor['conduct'] {
    const { method, settings, algorithm } = this.state;
    const defended = methods[method!.plan.method].defensible === true && settings.algorithm.defence !== 'off' && !this.unreliable;
    // On the way to a given round the steering may want no audit at all.
    const unwatched = defended && settings.stop.rounds !== undefined && settings.track === undefined;
    return { codec: algorithm!.codec, defended, maxGap: unwatched ? DEFENCE_ROUNDS : undefined };
  }

  refusalOf(id: string, hello: Message<'hello'>, member: Member | undefined): string | undefined {
    const { settings, model, coupled, regroupings } = this.state;
    const { dimension, constraints = [], balanced = true } = settings;
    const own = introductionOf(hello);
    if (hello.dimension !== dimension) return `its demand has ${hello.dimension} coordinates and the swarm's ${dimension}; make them equal`;
    const unknown = own.uses.find((used) => !constraints.some(({ name }) => name === used));
    if (unknown !== undefined) return `it uses ${JSON.stringify(unknown)}, which is no constraint of this swarm; correct its slice`;
    if (!own.idle && !balanced) return 'it has a demand, and nothing balances in this swarm; leave the demand out';
    // Before the first round, a roster that disagrees with itself is a mistake in the input, which ends the run.
    const otherKind = coupled === !own.coupled && (!member || member.joined || regroupings >= 0);
    return model.refusalOf(id, own) ?? (otherKind ? OTHER_KIND : undefined);
  }

  /** Newcomers who came before anyone on the roster could not be checked at the door. */
  admit(member: Member, hello: Message<'hello'>): ReturnType<Supervisor['admit']> {
    const { state } = this;
    const { coupled = false } = introductionOf(hello);
    this.coupled.set(member, coupled);
    const decides = !member.joined && state.coupled !== coupled;
    if (decides) state.coupled = coupled;
    const { algorithm } = state.settings;
    const seed = algorithm.method === 'module' || algorithm.trigger === 'module' ? state.settings.seed : undefined;
    const misfits = decides ? state.roster.present.filter((other) => other.joined && this.coupled.get(other) === !coupled) : [];
    return {
      terms: terms.pack({ model: state.modelNumber, requirements: requirementsOf(state.settings), timed: timedOf(state.settings), seed }),
      misfits: misfits.map((misfit) => ({ member: misfit, reason: OTHER_KIND })),
    };
  }

  lossOf({ id }: Member): string | undefined {
    const { model } = this.state;
    return id === model.keeper?.id ? model.keeper.loss : model.lossOf?.(id);
  }

  haltQuestion(): Payload {
    const { settings, roster, firstRound, period } = this.state;
    return haltQuestion.pack({
      modules: modulesQuestion(settings.algorithm, roster, this.options.eigenvalues),
      origin: period > 0 ? 0 : firstRound,
    });
  }

  hear(member: Member, message: Message<'halted' | 'samples' | 'snapshot' | 'history'>): void {
    if (message.kind === 'samples') return this.trace?.add(member.index, samples.unpack(message.samples).rounds);
    if (message.kind === 'snapshot') return void snapshot.unpack(message.snapshot);
    if (message.kind === 'history') return void history.unpack(message.history);
    const own = description.unpack(message.description);
    checkDimension(this.blocks, own.scales.priceProportions, own.scales.quantityProportions);
    this.state.model.learn?.(member.id, own.outline);
    this.descriptions.set(member, own);
  }

  plan(group: Group): Steering {
    const { state, host } = this;
    const descriptions = group.members.map((member) => this.descriptions.get(member)!);
    const plans = state.model.plans?.(
      state.roster.present.map(({ id }) => id),
      group,
    );
    this.unreliable = group.distortions.some(({ distortion }) => distortion.drop || distortion.lag);
    const plan = this.planMethod(group, descriptions);
    if (plan.warning && plan.warning !== state.method?.plan.warning) host.log('warn', plan.warning);
    const steering = new (state.settings.track === undefined ? SolvingSteering : TrackingSteering)(
      state,
      group,
      plan,
      { descriptions, plans, traced: this.traces, serve: this.options.serve },
      host.log.bind(host),
    );
    state.method = steering;
    this.trace?.begin(group);
    // A period that is solved again may have another problem by now.
    state.periods.splice(state.period);
    const deadLinks = group.links.filter((link) => !link.live).length;
    host.log('info', 'rounds begin', {
      round: group.firstRound,
      agents: group.members.length,
      deadLinks,
      method: plan.method,
      step: steering.step,
    });
    return steering;
  }

  *collect(status: Status): Inquiry<Solved> {
    const { state } = this;
    const teller = state.roster.present.find(({ online }) => online);
    return state.solve({ status }, yield* collectLoosely(state.settings, teller));
  }

  beginPeriod(): void {
    this.state.periods.splice(this.state.period);
    this.state.model.beginPeriod?.();
  }

  recordPeriod(rest: Solved): void {
    this.state.recordPeriod(rest);
  }

  report(rest: Solved, last: boolean): void {
    this.host.report(this.state.outcomeOf(rest), last);
  }

  /** Each row of dispatch is a block, and a model puts its own rows into those. */
  private get blocks(): number {
    return this.state.model.blocks ?? layoutOf(requirementsOf(this.state.settings), this.state.settings.dimension).length;
  }

  private planMethod(group: Group, descriptions: readonly Description[]): MethodPlan {
    const { roster, settings, method } = this.state;
    const before = method?.plan;
    const changed = roster.present.some(({ joined }) => joined) || descriptions.some(({ amended }) => amended);
    const swarm = {
      scales: descriptions.map(({ scales }) => scales),
      size: roster.members.length,
      graphs: roster.presentGraphs,
      totalWeight: sum(roster.links.map(({ weights }) => largest(weights))),
      blocks: this.blocks,
      directed: roster.directed,
      unreliable: this.unreliable,
      tracks: settings.track !== undefined,
      underWay: changed || group.members.some(({ halted }) => halted!.stamp.epoch > 0),
      // A step that was already past the bound, with a warning, is the user's own choice.
      mayShortenStep: changed && !(before?.stepGiven && before.warning),
    };
    const plan = planMethod(swarm, settings, this.options.eigenvalues);
    // What the restart rule found for the same problem is worth keeping.
    const keeps = swarm.underWay && before?.step === plan.step && before.oneStep === plan.oneStep;
    return keeps && settings.track === undefined ? { ...plan, stepShifts: before.stepShifts, priceOctaves: before.priceOctaves } : plan;
  }
}
