import type { Scenario } from '../solver/settings.js';

export const TARGETS = ['compose', 'swarm', 'kubernetes', 'hosts'] as const;
export type Target = (typeof TARGETS)[number];

/** File contents by path, with `/` between its parts. */
export type Files = Record<string, string | Uint8Array>;

/** The label of a node by which a stack or a cluster places a process. */
export const SITE_LABEL = 'allot.site';

/** Where a process runs. */
export interface Site {
  /** How others reach it; in a stack or a cluster, the label of its node. */
  host: string;
  port?: number;
  /** As for `--listen`, where that differs from the port above. */
  listen?: string;
}

/** One process of a deployment, with all that it is given and nothing else. */
export interface Part {
  /** Fit for a service, a host name and a folder. */
  name: string;
  /** The agent's id, which is free text. The coordinator has none. */
  id?: string;
  files: Files;
  site?: Site;
}

export interface Plan {
  scenario: Scenario;
  coordinator: Part;
  agents: Part[];
}

export interface Deployment {
  files: Files;
  /** What to do next, as lines to run in the deployment's folder. */
  steps: string[];
}

export const FILE_NAMES = {
  roster: 'roster.json',
  secret: 'secret',
  slice: 'slice.json',
  key: 'key',
  module: 'cost.mjs',
  trigger: 'trigger.mjs',
  method: 'method.mjs',
} as const;

export const ownerOf = ({ id }: Part): string => (id === undefined ? 'the coordinator' : `agent ${JSON.stringify(id)}`);

export function within(folder: string, files: Files): Files {
  return Object.fromEntries(Object.entries(files).map(([path, content]) => [`${folder}/${path}`, content]));
}
