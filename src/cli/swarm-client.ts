import { request as http } from 'node:http';
import { request as https } from 'node:https';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError, RunError } from '../output/errors.js';
import { agentKey, dashboardLink, keyFromText, ownerKey } from '../net/keys.js';
import { changeAgent } from '../net/owner.js';
import { hostAndPort } from '../net/websocket.js';
import type { SwarmStatus } from '../solver/view.js';
import type { Result } from '../solver/result.js';
import { RunFolder, type SwarmFile } from '../store/run-folder.js';

const TIMEOUT_MS = 20_000;
const RETRY_MS = 100;
/** Long enough for an agent that is reconnecting, or being restarted. */
const AGENT_PATIENCE_MS = 3000;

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

  /** One attempt, with no wait for a coordinator that is away. */
  rest(signal: AbortSignal): Promise<{ settled: false } | { settled: true; status: SwarmStatus; result: Result | null }> {
    return this.request('GET', '/api/rest', undefined, signal);
  }

  /** Gives an agent that is being started a while to connect, so that the next order finds it there. */
  async awaitArrival(id: string): Promise<void> {
    for (const giveUpAt = Date.now() + TIMEOUT_MS; Date.now() < giveUpAt; await sleep(RETRY_MS)) {
      const status = await this.status().catch(() => undefined);
      if (!status || status.members.some((member) => member.id === id && member.state !== 'left')) return;
    }
  }

  /** Waits for a coordinator that its launcher is restarting. Only a request that was never delivered is repeated. */
  async call<T>(method: string, path: string, body?: object): Promise<T> {
    for (const giveUpAt = Date.now() + TIMEOUT_MS; ; await sleep(RETRY_MS)) {
      if (this.swarm.launcher && this.folder.lock.holder === undefined) {
        throw new RunError(`The swarm in ${this.folder.dir} is no longer running. \`allot run\` on that folder resumes it.`);
      }
      try {
        return await this.request(method, path, body);
      } catch (error) {
        const refused = ((error as Error).cause as NodeJS.ErrnoException | undefined)?.code === 'ECONNREFUSED';
        if (!refused || !this.swarm.launcher || Date.now() > giveUpAt) throw error;
      }
    }
  }

  private request<T>(method: string, path: string, body?: object, cancel?: AbortSignal): Promise<T> {
    const { url, token, ca } = this.swarm;
    return new Promise((resolve, reject) => {
      const fail = (cause: Error): void => {
        reject(new RunError(`Cannot reach the coordinator at ${url} (${cause.message}). Is the swarm still running?`, { cause }));
      };
      const options = { method, ca, agent: false, signal: AbortSignal.timeout(TIMEOUT_MS), headers: { Authorization: `Bearer ${token}` } };
      const request = (url.startsWith('https') ? https : http)(url + path, options, (response) => {
        response
          .toArray()
          .then((chunks) => {
            const answer = JSON.parse(Buffer.concat(chunks).toString());
            if (response.statusCode === 200) resolve(answer);
            else
              reject(
                response.statusCode === 400 || response.statusCode === 404 ? new InputError(answer.error) : new RunError(answer.error),
              );
          })
          .catch(fail);
      });
      const abort = (): void => void request.destroy();
      cancel?.addEventListener('abort', abort);
      request.on('close', () => cancel?.removeEventListener('abort', abort));
      request.on('error', fail).end(body && JSON.stringify(body));
    });
  }

  /** Asks the coordinator only where the agent is. */
  async change(id: string, changes: object): Promise<void> {
    const { url, secret, ca } = this.swarm;
    const agentUrl = `${url.startsWith('https') ? 'wss' : 'ws'}://${await this.addressOf(id)}`;
    await changeAgent(agentUrl, ownerKey(agentKey(keyFromText(secret)!, id)), changes, { ca });
  }

  private async addressOf(id: string): Promise<string> {
    for (const giveUpAt = Date.now() + AGENT_PATIENCE_MS; ; await sleep(RETRY_MS)) {
      const member = (await this.status()).members.find((candidate) => candidate.id === id && candidate.state !== 'left');
      if (!member) throw new InputError(`No agent ${JSON.stringify(id)} is present. \`allot ctl status\` lists them.`);
      if (member.state === 'online') return hostAndPort(member.host!, member.port!);
      if (Date.now() > giveUpAt) throw new RunError(`Agent ${JSON.stringify(id)} is out of reach. Try again when it is back.`);
    }
  }
}
