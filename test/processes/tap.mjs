// Preloaded into every process of a swarm, it writes down each WebSocket frame that the process sends.
import { appendFileSync } from 'node:fs';
import { WebSocket } from 'ws';

const { send } = WebSocket.prototype;
const counts = new WeakMap();

WebSocket.prototype.send = function (frame, ...rest) {
  const sequence = counts.get(this) ?? 0;
  counts.set(this, sequence + 1);
  const { localPort, remotePort } = this._socket;
  const record = { pid: process.pid, localPort, remotePort, sequence, hex: Buffer.from(frame).toString('hex') };
  appendFileSync(process.env.TAP_FILE, `${JSON.stringify(record)}\n`);
  return send.call(this, frame, ...rest);
};
