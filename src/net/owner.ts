import { InputError, RunError } from '../errors.js';
import { DEFAULT_TIMING } from '../protocol/timing.js';
import { dial } from './dial.js';
import type { Key } from './keys.js';
import { Ledger } from './ledger.js';
import { NET_LIMITS } from './limits.js';
import type { Tls } from './websocket.js';

export const OWNER_IDENTITY = 'owner';

/** Changes an agent's problem by talking to that agent, so that the coordinator sees none of it. */
export function changeAgent(url: string, key: Key, changes: object, tls?: Tls): Promise<void> {
  return new Promise((resolve, reject) => {
    const fail = (reason: string): void => reject(new RunError(`Cannot reach the agent at ${url}: ${reason}.`));
    dial(
      { url, identity: OWNER_IDENTITY, key },
      {
        timing: DEFAULT_TIMING,
        ledger: new Ledger(),
        maxFrameBytes: NET_LIMITS.peerFrameBytes,
        tls,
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
          channel.send({ kind: 'change', changes: JSON.stringify(changes) });
        },
      },
    );
  });
}
