/** What a Compose project and a Swarm stack have in common. */
import { randomBytes } from 'node:crypto';
import { IMAGE_FOLDER, imageContext } from './image.js';
import { FILE_NAMES, type Files, type Part, type Plan, within } from './plan.js';
import { AGENT_PORT, COORDINATOR_PORT } from '../program/ports.js';
import { yamlFile } from './yaml.js';

/** The same inside the container and outside, so that the links which it prints are right. */
export const PORT = `\${ALLOT_PORT:-${COORDINATOR_PORT}}`;

const mounted = (file: string): string => `/run/secrets/${file}`;

const COORDINATOR_COMMAND = [
  `allot-coordinator --container --roster ${mounted(FILE_NAMES.roster)} --secret-file ${mounted(FILE_NAMES.secret)} --out /data`,
  `--listen 0.0.0.0:${PORT} --serve --round-ms \${ALLOT_ROUND_MS:-0}`,
].join(' ');

const AGENT_COMMAND = [
  `allot-agent --container --slice ${mounted(FILE_NAMES.slice)} --key-file ${mounted(FILE_NAMES.key)} --state /data`,
  `--coordinator ws://coordinator:${PORT} --listen ${AGENT_PORT}`,
].join(' ');

interface Engine {
  file: string;
  /** Top-level keys of this engine's own. */
  preamble?: object;
  /** Keys that a service has under this engine only. */
  service(part: Part): object;
  /** Flags that a process has under this engine only. */
  flags?(part: Part): string[];
  /** An image to use. Without one, the deployment carries what is needed to build it. */
  image?: string;
}

function commonKeys({ name, id }: Part, flags: string[] = []): object {
  const command = [id === undefined ? COORDINATOR_COMMAND : AGENT_COMMAND, ...flags].join(' ');
  const own =
    id === undefined
      ? { command, environment: { ALLOT_ONCE: '${ALLOT_ONCE:-0}', ALLOT_DOS: '${ALLOT_DOS:-0}' } }
      : // The one place where an id stands in the file. Compose would take a lone $ for a variable.
        { command, labels: { 'allot.agent': id.split('$').join('$$') } };
  // Docker hands a user's proxy to every container, and BusyBox's wget would use it despite no_proxy.
  const test = ['CMD', 'wget', '-Y', 'off', '-qO/dev/null', `http://127.0.0.1:${id === undefined ? PORT : AGENT_PORT}/healthz`];
  const healthcheck = { test, interval: '10s', timeout: '5s', start_period: '30s' };
  return { ...own, init: true, cap_drop: ['ALL'], healthcheck, volumes: [`${name}:/data`] };
}

/** The engine's file, with each process's own files as secrets that only its service is given. */
export function containerFiles(plan: Plan, engine: Engine): Files {
  // A swarm's secrets cannot be changed, so those of another deployment must have other names.
  const tag = randomBytes(3).toString('hex');
  const files: Files = engine.image === undefined ? within(IMAGE_FOLDER, imageContext()) : {};
  const [services, secrets, volumes]: Record<string, object>[] = [{}, {}, {}];
  for (const part of [plan.coordinator, ...plan.agents]) {
    const folder = `secrets/${part.name}`;
    const given = Object.keys(part.files).map((target) => ({ source: `${part.name}-${target.split('.')[0]}-${tag}`, target }));
    for (const { source, target } of given) secrets[source] = { file: `./${folder}/${target}` };
    services[part.name] = { ...commonKeys(part, engine.flags?.(part)), secrets: given, ...engine.service(part) };
    volumes[part.name] = {};
    Object.assign(files, within(folder, part.files));
  }
  return { ...files, [engine.file]: yamlFile({ ...engine.preamble, services, secrets, volumes }) };
}
