// Preloaded into every process of a swarm, it writes down each WebSocket frame that the process receives.
import { appendFileSync } from 'node:fs';
import { WebSocket } from 'ws';

const { emit } = WebSocket.prototype;
const connections = new WeakMap();

WebSocket.prototype.emit = function (event, ...rest) {
  if (event === 'message') {
    if (!connections.has(this))
      connections.set(this, { localPort: this._socket.localPort, remotePort: this._socket.remotePort, sequence: 0 });
    const connection = connections.get(this);
    appendFileSync(process.env.TAP_FILE, `${JSON.stringify({ pid: process.pid, ...connection, hex: rest[0].toString('hex') })}\n`);
    connection.sequence++;
  }
  return emit.call(this, event, ...rest);
};
