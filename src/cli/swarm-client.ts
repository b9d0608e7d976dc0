import { request as http } from 'node:http';
import { request as https } from 'node:https';
import { InputError, RunError } from '../errors.js';
import { agentKey, dashboardLink, keyFromText, ownerKey } from '../net/keys.js';
import { changeAgent } from '../net/owner.js';
import { hostAndPort } from '../net/websocket.js';
import type { SwarmStatus } from '../protocol/coordinator/view.js';
import { RunFolder, type SwarmFile } from '../store/run-folder.js';

const TIMEOUT_MS = 10_000;

/** A running swarm, reached through the swarm.json in its folder. */
export class SwarmClient {
  readonly folder: RunFolder;
  readonly swarm: SwarmFile;

  constructor(dir: string) {
    this.folder = new RunFolder(dir);
    this.swarm = this.folder.readSwarm();
  }

  get dashboard(): string {
    return dashboardLink(this.swarm.url, keyFromText(this.swarm.secret)!);
  }

  status(): Promise<SwarmStatus> {
    return this.call('GET', '/api/status');
  }

  call<T>(method: string, path: string, body?: object): Promise<T> {
    const { url, token, ca } = this.swarm;
    return new Promise((resolve, reject) => {
      const fail = (error: Error): void => reject(new RunError(`Cannot reach the coordinator at ${url} (${error.message}). Is the swarm still running?`));
      const options = { method, ca, agent: false, signal: AbortSignal.timeout(TIMEOUT_MS), headers: { Authorization: `Bearer ${token}` } };
      const request = (url.startsWith('https') ? https : http)(url + path, options, (response) => {
        response
          .toArray()
          .then((chunks) => {
            const answer = JSON.parse(Buffer.concat(chunks).toString());
            if (response.statusCode === 200) resolve(answer);
            else reject(response.statusCode === 400 || response.statusCode === 404 ? new InputError(answer.error) : new RunError(answer.error));
          })
          .catch(fail);
      });
      request.on('error', fail).end(body && JSON.stringify(body));
    });
  }

  /** Asks the coordinator only where the agent is. */
  async change(id: string, changes: object): Promise<void> {
    const { url, secret, ca } = this.swarm;
    const member = (await this.status()).members.find((candidate) => candidate.id === id && candidate.state !== 'left');
    if (!member) throw new InputError(`No agent ${JSON.stringify(id)} is present. \`allot ctl status\` lists them.`);
    if (member.state !== 'online') throw new RunError(`Agent ${JSON.stringify(id)} is out of reach. Try again when it is back.`);
    const agentUrl = `${url.startsWith('https') ? 'wss' : 'ws'}://${hostAndPort(member.host!, member.port!)}`;
    await changeAgent(agentUrl, ownerKey(agentKey(keyFromText(secret)!, id)), changes, { ca });
  }
}
