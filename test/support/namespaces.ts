import { execFileSync, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { scratch, start } from './programs.js';

export const canMakeHosts =
  process.getuid?.() === 0 && spawnSync('unshare', ['--net', '--mount', 'ip', 'link', 'add', 'hub', 'type', 'bridge']).status === 0;
export const hasNftables = spawnSync('nft', ['--version']).status === 0;

const ip = (...args) => execFileSync('ip', args);

/**
 * Hosts in network namespaces of their own, on a bridge in one more, with no way out.
 * Each has an IPv4 address, an IPv6 address, and a name that resolves on these hosts alone.
 */
export function makeHosts(count) {
  const prefix = `allot-${randomBytes(4).toString('hex')}`;
  const addNamespace = (name) => {
    ip('netns', 'add', `${prefix}-${name}`);
    onTestFinished(() => void ip('netns', 'delete', `${prefix}-${name}`));
    return `${prefix}-${name}`;
  };
  const configure = (namespace, ...commands) => execFileSync('ip', ['-n', namespace, '-batch', '-'], { input: `${commands.join('\n')}\n` });
  const hub = addNamespace('hub');
  configure(hub, 'link add hub type bridge', 'link set hub up');

  const hostsFile = join(scratch(), 'hosts');
  const hosts = Array.from({ length: count }, (_, n) => {
    const namespace = addNamespace(n);
    const [ipv4, ipv6] = [`10.77.0.${n + 1}`, `fd77::${n + 1}`];
    configure(hub, `link add port${n} type veth peer name lan netns ${namespace}`, `link set port${n} master hub up`);
    configure(namespace, `addr add ${ipv4}/24 dev lan`, `addr add ${ipv6}/64 dev lan nodad`, 'link set lan up', 'link set lo up');
    const nft = (rules) => execFileSync('ip', ['netns', 'exec', namespace, 'nft', '-f', '-'], { input: `${rules}\n` });
    // `ip netns exec` gives each command mounts of its own, so the names reach no other process.
    const enter = ['netns', 'exec', namespace, 'sh', '-c', 'mount --bind "$0" /etc/hosts && exec "$@"', hostsFile];
    return {
      ipv4,
      ipv6,
      name: `host${n}.test`,
      node: (...args) => start('ip', [...enter, process.execPath, ...args]),
      /** Silently drops whatever arrives from these hosts. */
      deafen(others) {
        const sources = others.map((other) => other.ipv4).join(', ');
        nft(`table ip faults { chain in { type filter hook input priority 0; ip saddr { ${sources} } drop; }; }`);
      },
      heal: () => nft('flush ruleset'),
    };
  });
  writeFileSync(hostsFile, ['127.0.0.1 localhost', ...hosts.map(({ ipv4, name }) => `${ipv4} ${name}`), ''].join('\n'));
  return hosts;
}
