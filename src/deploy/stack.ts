import { InputError } from '../output/errors.js';
import { buildSteps, IMAGE_TAG } from './image.js';
import { slugOf } from './names.js';
import { type Deployment, ownerOf, type Part, type Plan, SITE_LABEL } from './plan.js';
import { containerFiles, PORT } from './services.js';

const STACK_FILE = 'stack.yml';
/** Docker Swarm's limit. */
const SECRET_BYTES = 500 * 1024;
/** The default network is a /24, and Docker keeps some of it for each node. */
const DEFAULT_NETWORK_AGENTS = 200;

function checkSize(part: Part): void {
  const { files } = part;
  const large = Object.keys(files).find((file) => Buffer.byteLength(files[file]) >= SECRET_BYTES);
  if (large === undefined) return;
  throw new InputError(
    `--target swarm: ${large} of ${ownerOf(part)} is over the 500 kB that a secret can hold; use --target hosts or compose`,
  );
}

function deployKeys({ id, site }: Part): object {
  // The coordinator's checkpoint is in a volume of its node, so it must stay on that node.
  const constraint = site ? `node.labels.${SITE_LABEL} == ${site.host}` : id === undefined && 'node.role == manager';
  return {
    // Behind a virtual address the coordinator would see the load balancer in place of each agent.
    endpoint_mode: 'dnsrr',
    // Only the attempts within the window count, so this gives up on bad input and not on occasional crashes.
    restart_policy: { condition: 'on-failure', delay: '1s', max_attempts: 10, window: '2m' },
    ...(constraint && { placement: { constraints: [constraint] } }),
  };
}

/** A Docker Swarm stack, for many machines. */
export function swarmStack(plan: Plan, { image, publish }: { image?: string; publish?: boolean }): Deployment {
  const parts = [plan.coordinator, ...plan.agents];
  parts.forEach(checkSize);
  const coordinatorKeys = {
    // Swarm stops a task in order to move or update it. After SIGTERM the coordinator may exit with 0, and would not be replaced.
    stop_signal: 'SIGKILL',
    ...(publish && { ports: [{ target: PORT, published: PORT, mode: 'host' }] }),
  };
  const service = (part: Part): object => ({
    image: image ?? IMAGE_TAG,
    deploy: deployKeys(part),
    ...(part === plan.coordinator && coordinatorKeys),
  });
  const addresses = plan.agents.length > DEFAULT_NETWORK_AGENTS && { ipam: { config: [{ subnet: '${ALLOT_SUBNET:-10.74.0.0/16}' }] } };
  const preamble = { version: '3.8', networks: { default: { driver: 'overlay', ...addresses } } };
  const labels = new Set(parts.flatMap(({ site }) => site?.host ?? []));
  const stack = slugOf(plan.scenario.name) || 'allot';
  return {
    files: containerFiles(plan, { file: STACK_FILE, preamble, service, image }),
    steps: [
      ...buildSteps(image, 'On every node'),
      '# On a manager:',
      ...[...labels].map((label) => `docker node update --label-add ${SITE_LABEL}=${label} NODE`),
      `docker stack deploy -c ${STACK_FILE} ${stack}`,
      `docker service logs -f ${stack}_coordinator`,
    ],
  };
}
