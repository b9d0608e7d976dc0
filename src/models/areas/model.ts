/** A grid with an agent for each area. No agent holds the whole grid, and two areas agree only on what crosses their ties. */
import type { SharedSpec } from '../../problem/spec.js';
import type { Group } from '../../protocol/coordinator/group.js';
import { checkDimension } from '../../protocol/violation.js';
import type { Payload } from '../../protocol/wire/fields.js';
import type { Introduction, Judge, Model, ModelKind } from '../model.js';
import { AreaCoupling } from './coupling.js';
import { Formulation } from './formulation.js';
import { AreasJudge } from './judge.js';
import { outlineOf, scalesOf } from './outline.js';
import { type AreaOutline, areaOutline, areaPlan } from './payloads.js';
import { bordersOf, unitsOf } from './plans.js';

class Areas implements Model {
  /** One for all the ties, and one for each constraint. */
  readonly blocks: number;
  judge: Judge | undefined;
  private readonly outlines = new Map<string, AreaOutline>();

  constructor(private readonly shared: SharedSpec) {
    this.blocks = 1 + (shared.constraints?.length ?? 0);
  }

  refusalOf(_id: string, { area }: Introduction): string | undefined {
    return area ? undefined : 'it holds no area, and this swarm is a grid by areas; put it into the grid, and start again';
  }

  lossOf(id: string): string {
    return `Area ${JSON.stringify(id)} cannot leave, since the rest of the grid is tied to it.`;
  }

  learn(id: string, payload: Payload): void {
    const outline = areaOutline.unpack(payload);
    outline.cuts.forEach(({ susceptances, reactances, area }, cut, cuts) => {
      checkDimension(cut, susceptances);
      checkDimension(cuts.filter((other, k) => k <= cut && other.area === area).length, reactances);
    });
    this.outlines.set(id, outline);
  }

  /** An area that has been out of reach since the coordinator started has no outline, and the others go on without. */
  plans(ids: readonly string[], group: Group): Map<string, Payload> {
    const { outlines, shared } = this;
    const known = ids.flatMap((id) => outlines.get(id) ?? []);
    const units = unitsOf(known, shared);
    const borders = group.members.map(({ id }) => bordersOf(id, ids, outlines, group, units));
    const needed = group.members.flatMap(({ index }, k) => borders[k].map(({ link }) => group.linksOf[index][link]));
    this.judge = new AreasJudge(ids, known, shared, units, needed);
    return new Map(group.members.map(({ id }, k) => [id, areaPlan.pack({ ...units, borders: borders[k] })]));
  }
}

export const gridByAreas: ModelKind = {
  appliesTo: ({ byAreas = false }) => byAreas,
  create: (shared) => new Areas(shared),
  scalesOf,
  outlineOf: (spec) => areaOutline.pack(outlineOf(spec)),
  formOf(spec, dispatchRows, plan) {
    const formulation = new Formulation(spec.area!, dispatchRows, areaPlan.unpack(plan));
    return { rows: formulation.rows, coupling: (ids, demand, present) => new AreaCoupling(formulation, ids, demand, present) };
  },
};
