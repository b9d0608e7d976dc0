import { byId } from './dom.js';

const STORAGE_KEY = 'allot-theme';
/** Mid-tones that stand out from both backgrounds, and from the amber of a firing. */
const AGENT_COLOURS = ['#3b7fe0', '#e2692c', '#1fa97f', '#c765b0', '#8a73e6', '#8f9a27', '#26a6c9', '#a9785a'];
const GOLDEN_ANGLE = 137.508;

const root = document.documentElement;
const colours = new Map<string, string>();

/** A canvas cannot read the style sheet's variables by itself. */
export function colour(name: string): string {
  if (!colours.has(name)) colours.set(name, getComputedStyle(root).getPropertyValue(`--${name}`));
  return colours.get(name)!;
}

export function agentColour(agent: number): string {
  return AGENT_COLOURS[agent] ?? `hsl(${Math.round((agent * GOLDEN_ANGLE) % 360)} 55% 52%)`;
}

/** Follows the system until the user chooses. */
export function setUpTheme(onChange: () => void): void {
  const button = byId('theme');
  const system = matchMedia('(prefers-color-scheme: dark)');
  const apply = (): void => {
    root.dataset.theme = sessionStorage.getItem(STORAGE_KEY) ?? (system.matches ? 'dark' : 'light');
    button.ariaPressed = String(root.dataset.theme === 'dark');
    colours.clear();
    onChange();
  };
  system.onchange = apply;
  button.onclick = () => {
    sessionStorage.setItem(STORAGE_KEY, root.dataset.theme === 'dark' ? 'light' : 'dark');
    apply();
  };
  apply();
}
