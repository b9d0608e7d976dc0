import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { expect, test } from 'vitest';
import { Receiver } from 'ws';
import { webSocketFrame } from '../../src/net/framing.js';

test.each([0, 1, 125, 126, 65535, 65536])('ws reads a frame of %i bytes, masked or not', async (length) => {
  for (const masked of [true, false]) {
    const payload = randomBytes(length);
    const receiver = new Receiver({ isServer: masked });
    const received = once(receiver, 'message');
    receiver.write(webSocketFrame(payload, masked));
    const [data, isBinary] = await received;
    expect([payload.equals(data), isBinary]).toEqual([true, true]);
  }
});
