// Preloaded into every process of a swarm, it writes down each WebSocket frame that the process receives.
import { EventEmitter } from 'node:events';
import { appendFileSync } from 'node:fs';

// The processes have their own copy of ws, which cannot be imported from here.
const { emit } = EventEmitter.prototype;
const connections = new WeakMap();

EventEmitter.prototype.emit = function (event, ...rest) {
  if (event === 'message' && this._socket) {
    if (!connections.has(this))
      connections.set(this, { localPort: this._socket.localPort, remotePort: this._socket.remotePort, sequence: 0 });
    const connection = connections.get(this);
    appendFileSync(process.env.TAP_FILE, `${JSON.stringify({ pid: process.pid, ...connection, hex: rest[0].toString('hex') })}\n`);
    connection.sequence++;
  }
  return emit.call(this, event, ...rest);
};
