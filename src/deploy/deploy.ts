import { InputError } from '../output/errors.js';
import type { Scenario } from '../solver/settings.js';
import { composeProject } from './compose.js';
import { writeDeployment } from './folder.js';
import { hostBundles } from './hosts.js';
import { kubernetesManifests } from './kubernetes.js';
import type { Target } from './plan.js';
import { loadSites } from './sites.js';
import { split } from './split.js';
import { swarmStack } from './stack.js';

export interface DeployOptions {
  target: Target;
  out: string;
  force?: boolean;
  /** The file that says where each process runs. */
  sites?: string;
  image?: string;
  publish?: boolean;
  tls?: boolean;
  namespace?: string;
  storageClass?: string;
}

const WRITERS = { compose: composeProject, swarm: swarmStack, kubernetes: kubernetesManifests, hosts: hostBundles };
const TARGETS_OF = {
  sites: ['swarm', 'kubernetes', 'hosts'],
  image: ['compose', 'swarm', 'kubernetes'],
  publish: ['swarm'],
  tls: ['hosts'],
  namespace: ['kubernetes'],
  storageClass: ['kubernetes'],
};

function checkOptions(options: DeployOptions): void {
  for (const [key, targets] of Object.entries(TARGETS_OF)) {
    if (options[key as keyof typeof TARGETS_OF] === undefined || targets.includes(options.target)) continue;
    const flag = key.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
    throw new InputError(`--${flag} does not go with --target ${options.target}; leave it out, or use --target ${targets.join(' or ')}`);
  }
  if (options.image !== undefined && !/^\w[\w./:@[\]-]*$/.test(options.image)) {
    throw new InputError(`--image: ${JSON.stringify(options.image)} is not the name of an image; write REGISTRY/NAME:TAG`);
  }
}

/** Writes a deployment, or nothing if the input is bad. Returns the steps that start it. */
export async function deploy(scenario: Scenario, options: DeployOptions): Promise<string[]> {
  checkOptions(options);
  const { target, out, force } = options;
  const sites =
    options.sites === undefined
      ? undefined
      : await loadSites(
          options.sites,
          scenario.agents.map(({ id }) => id),
        );
  const { files, steps } = WRITERS[target](await split(scenario, sites), options);
  writeDeployment(out, files, { force, forContainers: target === 'compose' || target === 'swarm' });
  return steps;
}
