import { randomFillSync } from 'node:crypto';
import { wireSize } from '../protocol/traffic.js';

const FINAL_BINARY = 0x82;
const MASKED = 0x80;
const MASK_BYTES = 4;

const maskPool = Buffer.alloc(4096);
let maskAt = maskPool.length;

/**
 * A binary WebSocket frame (RFC 6455, 5.2) in one buffer. ws does the handshake and reads all frames, but its
 * `send` makes a corked pair of writes of each, which is a large part of a round whose frames are a few bytes.
 */
export function webSocketFrame(payload: Uint8Array, masked: boolean): Buffer {
  const { length } = payload;
  const frame = Buffer.allocUnsafe(wireSize(length, masked));
  const start = frame.length - length;
  frame[0] = FINAL_BINARY;
  frame[1] = (masked ? MASKED : 0) | (length < 126 ? length : length < 65536 ? 126 : 127);
  if (length >= 65536) frame.writeBigUInt64BE(BigInt(length), 2);
  else if (length >= 126) frame.writeUInt16BE(length, 2);
  if (!masked) {
    frame.set(payload, start);
    return frame;
  }
  if (maskAt === maskPool.length) {
    randomFillSync(maskPool);
    maskAt = 0;
  }
  for (let i = 0; i < MASK_BYTES; i++) frame[start - MASK_BYTES + i] = maskPool[maskAt + i];
  for (let i = 0; i < length; i++) frame[start + i] = payload[i] ^ maskPool[maskAt + (i & 3)];
  maskAt += MASK_BYTES;
  return frame;
}
