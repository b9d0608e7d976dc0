/** Plain manifests with a kustomization, for `kubectl apply -k`. */
import { InputError } from '../output/errors.js';
import { COORDINATOR_PORT } from '../program/ports.js';
import { buildSteps, IMAGE_FOLDER, IMAGE_TAG, imageContext } from './image.js';
import { slugOf } from './names.js';
import { type Deployment, ownerOf, type Part, type Plan, SITE_LABEL, within } from './plan.js';
import { coordinatorService, networkPolicies, statefulSet, type WorkloadOptions } from './workloads.js';
import { yamlFile } from './yaml.js';

/** Kubernetes' limit on all the files of one Secret. */
const SECRET_BYTES = 1024 * 1024;
/** A plain `kubectl apply` copies a Secret, in base64, into an annotation of at most 256 KiB. */
const CLIENT_SIDE_BYTES = 180 * 1024;

const DNS_LABEL = /^[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?$/;
const LABEL_VALUE = /^[a-z0-9]([\w.-]{0,61}[a-z0-9])?$/i;

type KubernetesOptions = Partial<WorkloadOptions> & { namespace?: string };

const bytesOf = ({ files }: Part): number => Object.values(files).reduce((total, file) => total + Buffer.byteLength(file), 0);

function checkNames({ namespace, storageClass }: KubernetesOptions): void {
  const refuse = (flag: string, name: string): never => {
    throw new InputError(
      `${flag}: ${JSON.stringify(name)} is not a name in Kubernetes; write up to 63 lower-case letters and digits, with hyphens between them`,
    );
  };
  if (namespace !== undefined && !DNS_LABEL.test(namespace)) refuse('--namespace', namespace);
  if (storageClass?.split('.').some((label) => !DNS_LABEL.test(label))) refuse('--storage-class', storageClass);
}

function checkPart(part: Part): void {
  const { site } = part;
  if (bytesOf(part) > SECRET_BYTES) {
    throw new InputError(
      `--target kubernetes: the files of ${ownerOf(part)} are over the 1 MiB that a Secret can hold; use --target hosts or compose`,
    );
  }
  if (site && (!LABEL_VALUE.test(site.host) || site.port !== undefined || site.listen !== undefined)) {
    throw new InputError(
      `--sites: the entry of ${ownerOf(part)} is not the value of a node's label; write up to 63 letters and digits, with - _ . between them`,
    );
  }
}

function restrictedNamespace(name: string): object {
  return { apiVersion: 'v1', kind: 'Namespace', metadata: { name, labels: { 'pod-security.kubernetes.io/enforce': 'restricted' } } };
}

function stepsFor(parts: Part[], namespace: string, { image }: KubernetesOptions): string[] {
  const kubectl = `kubectl -n ${namespace}`;
  const sites = new Set(parts.flatMap(({ site }) => site?.host ?? []));
  return [
    ...buildSteps(image, 'Build the image and load it onto every node'),
    '# Start the swarm:',
    ...[...sites].map((site) => `kubectl label node NODE ${SITE_LABEL}=${site}`),
    `kubectl apply${parts.some((part) => bytesOf(part) > CLIENT_SIDE_BYTES) ? ' --server-side' : ''} -k .`,
    `${kubectl} rollout status statefulset/coordinator`,
    '# Wait for the result:',
    `${kubectl} exec coordinator-0 -- allot ctl --json wait > result.json`,
    "# Print the dashboard's link, and make it work on this machine:",
    `${kubectl} exec coordinator-0 -- allot ctl dashboard`,
    `${kubectl} port-forward coordinator-0 ${COORDINATOR_PORT}`,
  ];
}

export function kubernetesManifests(plan: Plan, options: KubernetesOptions): Deployment {
  const parts = [plan.coordinator, ...plan.agents];
  checkNames(options);
  parts.forEach(checkPart);
  const namespace = options.namespace ?? `allot-${slugOf(plan.scenario.name) || 'swarm'}`;
  const workload = { image: options.image ?? IMAGE_TAG, storageClass: options.storageClass };
  const manifests = {
    // A namespace that the user names is left out, or `kubectl delete -k` would remove all else that is in it.
    ...(options.namespace === undefined && { 'namespace.yaml': yamlFile(restrictedNamespace(namespace)) }),
    'network-policies.yaml': yamlFile(...networkPolicies()),
    'coordinator.yaml': yamlFile(coordinatorService(), statefulSet(plan.coordinator, workload)),
    'agents.yaml': yamlFile(...plan.agents.map((agent) => statefulSet(agent, workload))),
  };
  const secrets = parts.map(({ name, files }) => within(`secrets/${name}`, files));
  const kustomization = {
    apiVersion: 'kustomize.config.k8s.io/v1beta1',
    kind: 'Kustomization',
    namespace,
    resources: Object.keys(manifests),
    // Each Secret's name gets a hash of its files, so a slice that is edited restarts its own pod and no other.
    secretGenerator: parts.map(({ name }, position) => ({ name, files: Object.keys(secrets[position]) })),
  };
  const context = options.image === undefined ? within(IMAGE_FOLDER, imageContext()) : {};
  return {
    files: Object.assign({ 'kustomization.yaml': yamlFile(kustomization) }, manifests, context, ...secrets),
    steps: stepsFor(parts, namespace, options),
  };
}
