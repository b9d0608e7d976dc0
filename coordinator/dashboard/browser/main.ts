import { Actions } from './actions.js';
import { token } from './api.js';
import { BytesPanel } from './bytes.js';
import { conditionOf, OUT_OF_TOUCH, showCondition } from './condition.js';
import { Controls } from './controls.js';
import { showFaults } from './faults.js';
import { Feed } from './feed.js';
import { showFigures } from './figures.js';
import { NetworkView } from './network.js';
import { Overview } from './overview.js';
import { Plots } from './plots.js';
import type { Focus, Swarm } from './swarm.js';
import { showAgents, showLinks } from './tables.js';
import { setUpTheme } from './theme.js';

let swarm: Swarm | undefined;
const focus: Focus = { agent: undefined, coordinate: 0 };

const feed = new Feed({
  onUpdate(latest, hasNews) {
    swarm = latest;
    showCondition(conditionOf(swarm));
    bytes.show(swarm);
    if (hasNews) redraw();
  },
  onLost: (reason) => showCondition(OUT_OF_TOUCH[reason]),
});
const actions = new Actions(() => feed.hurry());
const controls = new Controls(actions, pick);
const network = new NetworkView(actions, toggleAgent);
const overview = new Overview();
const plots = new Plots(focus, redraw);
const bytes = new BytesPanel();

function pick(agent: number | undefined): void {
  focus.agent = agent;
  redraw();
}

function toggleAgent(agent: number): void {
  pick(agent === focus.agent ? undefined : agent);
}

function redraw(): void {
  if (!swarm) return;
  document.querySelector('main')!.hidden = false;
  showFigures(swarm);
  controls.show(swarm, focus);
  network.show(swarm, focus);
  overview.show(swarm);
  showFaults(swarm, actions);
  plots.show(swarm);
  showAgents(swarm, focus, toggleAgent);
  showLinks(swarm, actions);
}

setUpTheme(redraw);
// Pasting the link of a new run on the same port changes only the fragment.
addEventListener('hashchange', () => location.reload());
if (token) void feed.follow();
else showCondition(OUT_OF_TOUCH.tokenless);
