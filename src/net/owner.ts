import { InputError, RunError } from '../output/errors.js';
import { Ledger } from '../host/ledger.js';
import { timingFor } from '../protocol/timing.js';
import { dial } from './dial.js';
import type { Key } from './keys.js';
import { NET_LIMITS } from './limits.js';
import type { Tls } from './websocket.js';

export const OWNER_IDENTITY = 'owner';
/** An owner is not told the swarm's heartbeat, and waits while its agent loads what checks the change. */
export const OWNER_TIMING = timingFor(5000);

/** Changes an agent's problem by talking to that agent, so that the coordinator sees none of it. */
export function changeAgent(url: string, key: Key, changes: object, tls?: Tls): Promise<void> {
  return new Promise((resolve, reject) => {
    const fail = (reason: string): void => reject(new RunError(`Cannot reach the agent at ${url}: ${reason}.`));
    dial(
      { url, identity: OWNER_IDENTITY, key: () => key, maxFrameBytes: NET_LIMITS.peerFrameBytes, tls },
      {
        timing: OWNER_TIMING,
        ledger: new Ledger(),
        onFailure: fail,
        onOpen(channel) {
          channel.handler = {
            onMessage(answer) {
              if (answer.kind === 'changed' && answer.error !== undefined) reject(new InputError(answer.error));
              else if (answer.kind === 'changed') resolve();
              channel.close('the agent gave no answer');
            },
            onClose: fail,
          };
          channel.startHeartbeat();
          channel.send({ kind: 'change', changes: JSON.stringify(changes) });
        },
      },
    );
  });
}
