import type { Actions } from './actions.js';
import { byId, roveFocus, setText, svg } from './dom.js';
import { counted, grouped, linkName, shortened } from './format.js';
import { layOut, type Point } from './layout.js';
import { type Focus, LINK_STATES, type Swarm } from './swarm.js';
import { agentColour } from './theme.js';

const WIDTH = 440;
const MAX_LABELLED = 64;
const HINT = 'Click a link to cut or heal it, an agent to pick it.';

/** The agents and the links of every graph, drawn once for each membership and restyled for each round. */
export class NetworkView {
  private readonly root = byId<SVGSVGElement>('network');
  private swarm!: Swarm;
  private shape = '';
  private links: SVGElement[] = [];
  private nodes = new Map<number, SVGElement>();
  /** Describes what the pointer or the focus is on. */
  private pointed: (() => string) | undefined;

  constructor(
    private readonly actions: Actions,
    private readonly toggleAgent: (agent: number) => void,
  ) {}

  show(swarm: Swarm, focus: Focus): void {
    const { members, graphCount } = swarm.status;
    this.swarm = swarm;
    const shape = JSON.stringify([members.map(({ id, state }) => state !== 'left' && id), swarm.links.map(({ ends }) => ends)]);
    if (shape !== this.shape) this.build();
    this.shape = shape;

    swarm.links.forEach(({ ends, state }, position) => {
      this.links[position].dataset.state = state;
      this.links[position].ariaLabel = `${state === 'cut' ? 'Heal' : 'Cut'} link ${linkName(ends)}`;
    });
    const firing = new Set(swarm.shownRound?.fired);
    for (const [agent, node] of this.nodes) {
      Object.assign(node.dataset, { state: members[agent].state, firing: firing.has(agent) });
      node.ariaPressed = String(agent === focus.agent);
    }
    setText(
      byId('active-graph'),
      `${graphCount > 1 ? `graph ${swarm.graph} of ${graphCount} · ` : ''}${counted(swarm.links.length, 'link')}`,
    );
    this.describe();
  }

  private describe(): void {
    setText(byId('pointed'), this.pointed?.() ?? HINT);
  }

  private build(): void {
    const present = this.swarm.status.members.flatMap(({ id, state }, agent) => (state === 'left' ? [] : [{ id, agent }]));
    const positions = new Map(present.map(({ id }, position) => [id, position]));
    const pairs = this.swarm.links.map(({ ends: [a, b] }): [number, number] => [positions.get(a)!, positions.get(b)!]);
    const few = present.length <= 12;
    const radius = Math.max(3, Math.min(12, 46 / Math.sqrt(present.length)));
    const [height, sideMargin, endMargin] = few ? [320, 95, 36] : [WIDTH, 22, 30];
    const place = ([x, y]: Point): Point => [sideMargin + x * (WIDTH - 2 * sideMargin), endMargin + y * (height - 2 * endMargin)];
    const points = layOut(present.length, pairs).map(place);

    this.pointed = undefined;
    this.links = pairs.map(([a, b], position) => this.drawLink(position, points[a], points[b]));
    this.nodes = new Map(
      present.map(({ id, agent }, position) => {
        const node = this.drawNode(agent, id, points[position], radius);
        const y = points[position][1] < height / 2 ? -radius * 1.5 - (few ? 4 : 1) : radius * 1.5 + (few ? 13 : 8);
        if (present.length <= MAX_LABELLED) node.append(svg('text', { y, 'font-size': few ? 13 : 9 }, shortened(id, few ? 18 : 8)));
        return [agent, node];
      }),
    );
    this.root.setAttribute('viewBox', `0 0 ${WIDTH} ${height}`);
    this.root.style.setProperty('--stroke', few ? '2.4px' : pairs.length > 120 ? '0.8px' : '1.3px');
    this.root.replaceChildren(...this.links, ...this.nodes.values());
    roveFocus(this.links);
    roveFocus([...this.nodes.values()]);
  }

  private drawLink(position: number, [x1, y1]: Point, [x2, y2]: Point): SVGElement {
    const lines = ['target', 'wire'].map((name) => svg('line', { class: name, x1, y1, x2, y2 }));
    const link = svg('g', { class: 'link', role: 'button' }, ...lines);
    link.addEventListener('click', () => this.actions.toggleLink(this.swarm.links[position]));
    this.explain(link, () => {
      const { ends, state, data } = this.swarm.links[position];
      return `${linkName(ends)} · ${grouped(data)} data bytes · ${LINK_STATES[state]}`;
    });
    return link;
  }

  private drawNode(agent: number, id: string, [x, y]: Point, radius: number): SVGElement {
    const circles = [svg('circle', { class: 'halo', r: 1.45 * radius }), svg('circle', { class: 'body', r: radius })];
    const node = svg('g', { class: 'node', role: 'button', 'aria-label': `Agent ${id}`, transform: `translate(${x} ${y})` }, ...circles);
    node.style.setProperty('--colour', agentColour(agent));
    node.addEventListener('click', () => this.toggleAgent(agent));
    this.explain(node, () => {
      const { state, broadcasts } = this.swarm.status.members[agent];
      return `${id} · ${counted(broadcasts, 'broadcast')} · ${state}`;
    });
    return node;
  }

  private explain(element: SVGElement, text: () => string): void {
    const point = (pointed?: () => string) => () => {
      this.pointed = pointed;
      this.describe();
    };
    element.onpointerenter = element.onfocus = point(text);
    element.onpointerleave = element.onblur = point();
  }
}
