/** The Kubernetes objects that run a swarm's processes. */
import { AGENT_PORT, COORDINATOR_PORT } from '../program/ports.js';
import { FILE_NAMES, type Part, SITE_LABEL } from './plan.js';

/** As in the Dockerfile. */
const USER_ID = 1000;
const FILES = '/etc/allot';
const STATE = '/data';

export interface WorkloadOptions {
  image: string;
  storageClass?: string;
}

type Role = 'coordinator' | 'agent';

const SWARM_LABELS = { 'app.kubernetes.io/name': 'allot' };
const labelsOf = (role: Role): object => ({ ...SWARM_LABELS, 'app.kubernetes.io/component': role });

const variable = (name: string, fieldPath: string): object => ({ name, valueFrom: { fieldRef: { fieldPath } } });

const PROCESSES = {
  coordinator: {
    command: 'allot-coordinator',
    args: [
      `--roster=${FILES}/${FILE_NAMES.roster}`,
      `--secret-file=${FILES}/${FILE_NAMES.secret}`,
      `--out=${STATE}`,
      '--serve',
      '--kubernetes=$(NAMESPACE)',
    ],
    env: [variable('NAMESPACE', 'metadata.namespace')],
    port: COORDINATOR_PORT,
    requests: { cpu: '100m', memory: '192Mi' },
  },
  agent: {
    command: 'allot-agent',
    args: [
      `--slice=${FILES}/${FILE_NAMES.slice}`,
      `--key-file=${FILES}/${FILE_NAMES.key}`,
      `--state=${STATE}`,
      `--coordinator=ws://coordinator:${COORDINATOR_PORT}`,
      `--listen=${AGENT_PORT}`,
      // A Service may hide the address that an agent dials from. The brackets suit IPv4 and IPv6 alike.
      '--advertise=[$(POD_IP)]',
    ],
    env: [variable('POD_IP', 'status.podIP')],
    port: AGENT_PORT,
    requests: { cpu: '25m', memory: '96Mi' },
  },
};

function containerOf(role: Role, image: string): object {
  const { command, args, env, port, requests } = PROCESSES[role];
  const probe = (path: string, periodSeconds: number, failureThreshold: number): object => ({
    httpGet: { path, port },
    periodSeconds,
    timeoutSeconds: 5,
    failureThreshold,
  });
  return {
    name: role,
    image,
    command: [command],
    args,
    env,
    ports: [{ containerPort: port }],
    // A process answers nothing while it loads or factorises a large grid, so it is given minutes.
    startupProbe: probe('/healthz', 2, 300),
    livenessProbe: probe('/healthz', 30, 6),
    readinessProbe: probe('/readyz', 10, 3),
    resources: { requests },
    securityContext: { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: { drop: ['ALL'] } },
    volumeMounts: [
      { name: 'files', mountPath: FILES, readOnly: true },
      { name: 'state', mountPath: STATE },
      { name: 'tmp', mountPath: '/tmp' },
    ],
  };
}

function podOf({ name, site }: Part, role: Role, image: string): object {
  return {
    ...(site && { nodeSelector: { [SITE_LABEL]: site.host } }),
    automountServiceAccountToken: false,
    enableServiceLinks: false,
    // Process 1 cannot kill or freeze itself, and those faults need it to.
    shareProcessNamespace: true,
    securityContext: {
      runAsNonRoot: true,
      runAsUser: USER_ID,
      runAsGroup: USER_ID,
      fsGroup: USER_ID,
      fsGroupChangePolicy: 'OnRootMismatch',
      seccompProfile: { type: 'RuntimeDefault' },
    },
    containers: [containerOf(role, image)],
    volumes: [
      { name: 'files', secret: { secretName: name, defaultMode: 0o440 } },
      { name: 'tmp', emptyDir: {} },
    ],
  };
}

/** A StatefulSet of one pod. It gives a new pod the volume of the old one, and never runs both at once. */
export function statefulSet(part: Part, { image, storageClass }: WorkloadOptions): object {
  const { name, id } = part;
  const role = id === undefined ? 'coordinator' : 'agent';
  const labels = { ...labelsOf(role), 'app.kubernetes.io/instance': name };
  // An id is free text, which only an annotation can hold.
  const metadata = { labels, ...(id !== undefined && { annotations: { 'allot.agent': id } }) };
  const claim = { accessModes: ['ReadWriteOnce'], storageClassName: storageClass, resources: { requests: { storage: '1Gi' } } };
  return {
    apiVersion: 'apps/v1',
    kind: 'StatefulSet',
    metadata: { name, ...metadata },
    spec: {
      serviceName: name,
      replicas: 1,
      // Otherwise a pod that is not ready, as with a bad slice, would not be replaced by its correction.
      podManagementPolicy: 'Parallel',
      selector: { matchLabels: labels },
      template: { metadata, spec: podOf(part, role, image) },
      volumeClaimTemplates: [{ metadata: { name: 'state' }, spec: claim }],
    },
  };
}

export function coordinatorService(): object {
  const labels = labelsOf('coordinator');
  return {
    apiVersion: 'v1',
    kind: 'Service',
    metadata: { name: 'coordinator', labels },
    // The coordinator is ready only once its agents have connected, so they must reach it before that.
    spec: { selector: labels, publishNotReadyAddresses: true, ports: [{ port: COORDINATOR_PORT }] },
  };
}

const DNS = { ports: ['UDP', 'TCP'].map((protocol) => ({ protocol, port: 53 })) };

const pods = (matchLabels: object): object[] => [{ podSelector: { matchLabels } }];
const tcp = (port: number): object[] => [{ protocol: 'TCP', port }];

function policy(role: Role, ingress: object[], egress: object[]): object {
  return {
    apiVersion: 'networking.k8s.io/v1',
    kind: 'NetworkPolicy',
    metadata: { name: `allot-${role}`, labels: SWARM_LABELS },
    spec: { podSelector: { matchLabels: labelsOf(role) }, policyTypes: ['Ingress', 'Egress'], ingress, egress },
  };
}

/**
 * The swarm's pods reach each other and a name server, and nothing else reaches them. Any agent may dial any other,
 * since links are added when a member leaves. The coordinator's pod dials agents for `allot ctl`.
 */
export function networkPolicies(): object[] {
  const toAgents = { to: pods(labelsOf('agent')), ports: tcp(AGENT_PORT) };
  const toCoordinator = { to: pods(labelsOf('coordinator')), ports: tcp(COORDINATOR_PORT) };
  return [
    policy('coordinator', [{ from: pods(labelsOf('agent')), ports: tcp(COORDINATOR_PORT) }], [toAgents]),
    policy('agent', [{ from: pods(SWARM_LABELS), ports: tcp(AGENT_PORT) }], [toAgents, toCoordinator, DNS]),
  ];
}
