import type { AgentInput, AgentRef } from './input.js';
import { fail, type Path } from './place.js';
import { listed, nearest, quote } from './wording.js';

export function idOf(agent: AgentInput, position: number): string {
  return String(agent.id ?? `a${position + 1}`);
}

/** The agents' ids in order, and the one rule by which links and faults refer to them. */
export class Roster {
  private readonly positions = new Map<string, number>();

  constructor(readonly ids: readonly string[]) {
    ids.forEach((id, position) => {
      const earlier = this.positions.get(id);
      if (earlier !== undefined)
        fail(['agents', position, 'id'], `${quote(id)} is also the id of agents[${earlier}]; give each agent its own`);
      this.positions.set(id, position);
    });
  }

  positionOf(ref: AgentRef, at: Path): number {
    const named = this.positions.get(String(ref));
    if (named !== undefined) return named;
    if (typeof ref === 'number') {
      if (ref >= 1 && ref <= this.ids.length) return ref - 1;
      fail(at, `there is no agent ${ref}; use an id, or a position from 1 to ${this.ids.length}`);
    }
    const near = nearest(ref, this.ids);
    const cure = near === undefined ? `the ids are ${listed(this.ids.map(quote))}` : `did you mean ${quote(near)}?`;
    return fail(at, `there is no agent ${quote(ref)}; ${cure}`);
  }

  idOf(ref: AgentRef, at: Path): string {
    return this.ids[this.positionOf(ref, at)];
  }
}
