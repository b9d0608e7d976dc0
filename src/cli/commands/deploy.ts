import { type Command, Option } from 'commander';
import type { DeployOptions } from '../../deploy/deploy.js';
import { shellWord } from '../../deploy/names.js';
import { TARGETS } from '../../deploy/plan.js';
import { addOverrideFlags, addReadFlags, type OverrideFlags, overridesOf, type ReadFlags, readOptionsOf } from '../../program/flags.js';
import { plural } from '../../output/format.js';

async function deployFile(file: string, flags: DeployOptions & OverrideFlags & ReadFlags): Promise<void> {
  const [{ loadScenario }, { deploy }] = await Promise.all([import('../../scenario/load.js'), import('../../deploy/deploy.js')]);
  const scenario = await loadScenario(file, { ...readOptionsOf(flags), overrides: overridesOf(flags) });
  const steps = [`cd ${shellWord(flags.out)}`, ...(await deploy(scenario, flags))];
  const heading = `${scenario.name}: wrote a coordinator and ${plural(scenario.agents.length, 'agent')} to ${flags.out}. It holds every cost and key.`;
  process.stdout.write(`${heading}\n\n${steps.map((step) => `  ${step}\n`).join('')}`);
}

export function addDeployCommand(program: Command): void {
  const command = program
    .command('deploy')
    .description('write a Compose project, a Docker Swarm stack, Kubernetes manifests, or a folder for each host')
    .argument('<file>', 'a scenario, a MATPOWER case or a table')
    .addOption(new Option('--target <name>', 'what to write').choices(TARGETS).default('compose'))
    .option('--out <dir>', 'where to write it', 'deployment')
    .option('--force', 'replace the deployment in that folder, with new keys')
    .option('--sites <file>', "swarm, kubernetes, hosts: each process's node label or address")
    .option('--image <name>', 'compose, swarm, kubernetes: use this image, and build none')
    .option('--publish', "swarm: publish the coordinator's port on every interface of its node")
    .option('--namespace <name>', 'kubernetes: use this namespace, which must exist (default: make one)')
    .option('--storage-class <name>', "kubernetes: the class of the volumes (default: the cluster's)")
    .option('--tls', 'hosts: use wss://, with the certificate that each host adds');
  addReadFlags(addOverrideFlags(command)).action(deployFile);
}
