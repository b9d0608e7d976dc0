import { byId } from './dom.js';
import { COLOURS } from './pictures.js';

const STORAGE_KEY = 'allot-theme';
const GOLDEN_ANGLE = 137.508;

const root = document.documentElement;
const colours = new Map<string, string>();

/** A canvas cannot read the style sheet's variables by itself. */
export function colour(name: string): string {
  if (!colours.has(name)) colours.set(name, getComputedStyle(root).getPropertyValue(`--${name}`));
  return colours.get(name)!;
}

export function agentColour(agent: number): string {
  return COLOURS[agent] ?? `hsl(${Math.round((agent * GOLDEN_ANGLE) % 360)} 55% 52%)`;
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
