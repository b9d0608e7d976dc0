import type { Actions } from './actions.js';
import { byId, html, setText } from './dom.js';
import { shortened } from './format.js';
import type { Focus, Swarm } from './swarm.js';

const PACES_MS = [0, 5, 20, 50, 100, 250, 1000];

/** Replaces the options only when they differ, since that would close an open menu. */
export function offer(select: HTMLSelectElement, options: [value: number | string, label: string][], chosen: number | string): void {
  const key = JSON.stringify(options);
  if (select.dataset.options !== key) select.replaceChildren(...options.map(([value, label]) => html('option', { value }, label)));
  select.dataset.options = key;
  if (select.value !== String(chosen)) select.value = String(chosen);
}

/** The toolbar and its keys. */
export class Controls {
  private readonly pace = byId<HTMLSelectElement>('pace');
  private readonly agent = byId<HTMLSelectElement>('agent');

  constructor(
    private readonly actions: Actions,
    pick: (agent: number | undefined) => void,
  ) {
    byId('step').onclick = () => actions.setPace({ steps: 1 });
    byId('again').onclick = () => actions.runAgain();
    byId('heal').onclick = () => actions.healAll();
    this.pace.onchange = () => actions.setPace({ roundMs: Number(this.pace.value) });
    this.agent.onchange = () => pick(this.agent.value === '' ? undefined : Number(this.agent.value));
    document.addEventListener('keydown', ({ key, target, ctrlKey, metaKey, altKey }) => {
      if (ctrlKey || metaKey || altKey || target instanceof HTMLInputElement || target instanceof HTMLSelectElement) return;
      if (key === 'Escape') pick(undefined);
      else if (/^[a-z]$/i.test(key)) document.querySelector<HTMLElement>(`[aria-keyshortcuts=${key.toLowerCase()}]`)?.click();
    });
  }

  show({ status: { paused, roundMs, members, round, phase }, faults }: Swarm, { agent }: Focus): void {
    const { actions } = this;
    setText(byId('pause'), paused ? 'Resume' : 'Pause');
    byId('pause').onclick = () => actions.setPace({ paused: !paused });
    // Steps asked of a resting swarm would pile up, and all run when it wakes.
    byId<HTMLButtonElement>('step').disabled = phase === 'resting';
    const paces = [...new Set([...PACES_MS, roundMs])].sort((a, b) => a - b);
    offer(
      this.pace,
      paces.map((ms) => [ms, ms === 0 ? 'full speed' : `${ms} ms a round`]),
      roundMs,
    );

    const attacks = faults.filter(({ fault }) => fault.type === 'dos' && fault.from <= round).map(({ id }) => id);
    setText(byId('dos'), attacks.length > 0 ? 'Stop DoS' : 'Start DoS');
    byId('dos-form').onsubmit = (event) => {
      event.preventDefault();
      const [duty, period] = ['dos-duty', 'dos-period'].map((id) => byId<HTMLInputElement>(id).valueAsNumber);
      if (attacks.length > 0) actions.heal(attacks);
      else actions.addFault({ type: 'dos', duty: duty / 100, period });
    };

    const present = members.flatMap(({ id, state }, index): [number, string][] => (state === 'left' ? [] : [[index, shortened(id, 40)]]));
    offer(this.agent, [['', 'all'], ...present], agent ?? '');
    const victim = agent === undefined ? undefined : members[agent];
    byId<HTMLButtonElement>('crash').disabled = victim?.state !== 'online';
    byId('crash').onclick = () => actions.addFault({ type: 'kill', agent: victim?.id });
    byId('distort-form').onsubmit = (event) => {
      event.preventDefault();
      const [type, size] = [byId<HTMLSelectElement>('distortion').value, byId<HTMLInputElement>('distortion-size').valueAsNumber];
      const keys = { drop: { probability: size / 100 }, lag: { rounds: size }, noise: { sigma: size } }[type];
      actions.addFault({ type, ...(keys ?? { agent: victim?.id, amount: size }) });
    };
  }
}
