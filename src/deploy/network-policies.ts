import { AGENT_PORT, COORDINATOR_PORT } from '../program/ports.js';
import { labelsOf, type Role, SWARM_LABELS } from './workloads.js';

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
