import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { messageOf, StartError } from '../errors';
import { Client, type Service } from './client';
import type { Protocol } from './connection';
import { SPARE_SOCKETS } from './limits';
import { serveTds5 } from './tds5';
import { serveTds7 } from './tds7';

/** By the major version of TDS. */
const PROTOCOLS: Record<5 | 7, Protocol> = {
  5: serveTds5,
  7: serveTds7,
};

/** How long a connection is silent before the system checks that the client's machine is still there. */
const KEEP_ALIVE_MILLISECONDS = 60_000;

export interface ListenOptions extends Omit<Service, 'protocol' | 'admitted'> {
  readonly host: string;
  readonly port: number;
}

export interface Gateway {
  /** The address that it is bound to. */
  readonly host: string;
  readonly port: number;
  /** Stops listening, lets running requests and open transactions end for up to `drainTimeout`, and rolls back the rest. */
  readonly close: () => Promise<void>;
}

/** Closing the gateway closes its backend too. */
export async function listen({ host, port, ...options }: ListenOptions): Promise<Gateway> {
  const { backend, limits, log, source } = options;
  const protocol = PROTOCOLS[source.dialect.client.tdsVersion];
  const service: Service = { ...options, protocol, admitted: new Set() };
  const clients = new Set<Client>();

  const tuning = { noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MILLISECONDS };
  const server = createServer(tuning, (socket) => {
    const client = new Client(socket, service);
    clients.add(client);
    void client.finished.then(() => clients.delete(client));
  });
  server.maxConnections = limits.maxConnections + SPARE_SOCKETS;
  await once(server.listen(port, host), 'listening').catch((error: unknown) => {
    throw new StartError(`Cannot listen on port ${port} of ${host}: ${messageOf(error)}`);
  });
  server.on('error', (error) => log(messageOf(error)));

  async function close(): Promise<void> {
    server.close();
    for (const client of clients) client.drain();
    const finished = Promise.all([...clients].map((client) => client.finished));
    await Promise.race([finished, setTimeout(limits.drainTimeout * 1000, undefined, { ref: false })]);
    for (const client of clients) client.drop('Dropped, as the gateway is stopping.');
    await backend.close();
    await finished;
  }

  const bound = server.address() as AddressInfo;
  return { host: bound.address, port: bound.port, close };
}
