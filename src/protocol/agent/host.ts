import type { FaultOrder, LinkTally, Message, Peer } from '../messages.js';

export interface Outlet {
  send(message: Message): void;
}

/**
 * What an agent's state machine asks of the world: a process gives it sockets and a disk, the simulator
 * a virtual group. No call may re-enter the machine. A message is valid only until the next round,
 * so a host that keeps one longer must encode it. Sending on a connection that has closed does nothing.
 */
export interface AgentEffects {
  send(message: Message): void;
  /** The present connection to a neighbour. An epoch keeps the ones it began with. */
  outletTo(peer: number): Outlet | undefined;
  /** Keeps a connection to each of these and to no one else. The agent dials those that have a port. */
  setPeers(ownIndex: number, peers: readonly Peer[]): void;
  /** Closes the connection, and later reports it as down like any other. */
  dropPeer(peer: number, reason: string): void;
  /** Calls `onTimer` once after this long, in place of any earlier request. */
  setTimer(ms: number): void;
  /** Stores `checkpoint()`: at once if urgent, and otherwise only if the last one is old. With `sync` it survives a loss of power. */
  store(urgent: boolean, sync?: boolean): void;
  /** Bytes that the coordinator cannot guess. */
  randomBytes(count: number): Uint8Array;
  tallies(): LinkTally[];
  inject(order: FaultOrder): void;
  /** The agent's part is over, or the coordinator refused it one. */
  end(refused: boolean, reason?: string): void;
}
