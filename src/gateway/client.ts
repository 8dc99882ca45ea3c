import type { Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import { messageOf } from '../errors';
import type { Backend, ClientSession, Login, LoginResult } from './backend/model';
import type { Connection, Protocol, SourceServer } from './connection';
import { MAX_LOGIN_BYTES, type Limits } from './limits';
import type { Certificate } from './wire/certificate';
import { AbandonedMessage, Channel, type Message } from './wire/channel';
import { notice } from './wire/messages';
import { ProtocolError } from './wire/protocol-error';

const TLS_HANDSHAKE = 0x16;
/** How long a client has to read the last reply and close its side. */
const LINGER_MILLISECONDS = 1000;
const TOO_MANY_CONNECTIONS = 1601;

/** What all clients of a listener share. */
export interface Service {
  readonly backend: Backend;
  readonly protocol: Protocol;
  readonly source: SourceServer;
  readonly certificate: Certificate | undefined;
  readonly limits: Limits;
  /** The clients that count towards `maxConnections`. */
  readonly admitted: Set<Client>;
  readonly log: (line: string) => void;
}

/** One socket, from its first byte to the rollback of what it left open. */
export class Client {
  /** Settles, and never rejects, once the socket and the session are closed. */
  readonly finished: Promise<void>;
  private readonly peer: string;
  private readonly loginTimer: NodeJS.Timeout;
  private channel: Channel | undefined;
  private session: ClientSession | undefined;
  private idle = false;
  private draining = false;

  constructor(
    private readonly socket: Socket,
    private readonly service: Service,
  ) {
    const { loginTimeout } = service.limits;
    this.peer = `${socket.remoteAddress}:${socket.remotePort}`;
    this.loginTimer = setTimeout(() => this.drop(`No login came within ${loginTimeout} s.`), loginTimeout * 1000);
    this.finished = this.serve();
  }

  /** Ends the connection as soon as that interrupts nothing. */
  drain(): void {
    this.draining = true;
    if (!this.session) this.socket.destroy();
    else if (this.idle && !this.session.inTransaction) this.channel?.close();
  }

  /** Ends the connection now, which cancels and rolls back. */
  drop(reason: string): void {
    this.log(reason);
    this.channel?.close();
    this.socket.destroy();
  }

  private async serve(): Promise<void> {
    const { socket } = this;
    // An error is followed by `close`, which is what everything waits for.
    const closed = new Promise((resolve) => socket.on('error', () => undefined).once('close', resolve));
    try {
      const connection = await this.connect();
      const first = await connection?.channel.next();
      if (connection && first) await this.service.protocol(connection, first);
    } catch (error) {
      if (error instanceof ProtocolError) this.log(error.message);
      else if (!(error instanceof AbandonedMessage)) this.log(`Failed: ${messageOf(error)}`);
    }
    clearTimeout(this.loginTimer);
    this.service.admitted.delete(this);
    if (this.channel) this.channel.close();
    else socket.destroy();
    const linger = setTimeout(() => socket.destroy(), LINGER_MILLISECONDS);
    await Promise.all([this.closeSession(), closed]);
    clearTimeout(linger);
  }

  private async connect(): Promise<Connection | undefined> {
    const { source, certificate } = this.service;
    const first = await firstByte(this.socket);
    if (first === undefined) return undefined;
    const encrypted = first === TLS_HANDSHAKE;
    if (encrypted && !certificate)
      throw new ProtocolError('The client asks for TLS, and the gateway has no certificate.');
    const stream = encrypted
      ? new TLSSocket(this.socket, { isServer: true, secureContext: certificate?.context })
      : this.socket;
    const channel = (this.channel = new Channel(stream, MAX_LOGIN_BYTES));
    channel.onAttention = (): void => this.session?.cancel();
    channel.onClose = (): void => void this.closeSession();
    return {
      channel,
      source,
      certificate,
      encrypted,
      logIn: (login) => this.logIn(channel, login),
      nextRequest: () => this.nextRequest(channel),
    };
  }

  private async logIn(channel: Channel, login: Login): Promise<LoginResult> {
    const { admitted, backend, limits } = this.service;
    const isFull = admitted.size >= limits.maxConnections;
    if (!isFull) admitted.add(this);
    const result = isFull ? tooMany(limits.maxConnections) : await backend.logIn(login);
    if (!result.session) {
      admitted.delete(this);
      this.log(`Refused ${JSON.stringify(login.user)}: ${result.reason}`);
      return result;
    }
    clearTimeout(this.loginTimer);
    this.session = result.session;
    channel.maxMessageBytes = limits.maxMessageBytes;
    return result;
  }

  private async nextRequest(channel: Channel): Promise<Message | undefined> {
    if (this.draining && !this.session?.inTransaction) return undefined;
    this.idle = true;
    const message = await channel.next();
    this.idle = false;
    return message;
  }

  private async closeSession(): Promise<void> {
    await this.session?.close().catch((error: unknown) => this.log(messageOf(error)));
  }

  private log(text: string): void {
    this.service.log(`${this.peer}: ${text}`);
  }
}

function tooMany(limit: number): LoginResult {
  const text = `The gateway has its limit of ${limit} connections. Try again when there are fewer.`;
  return { messages: [notice(TOO_MANY_CONNECTIONS, text, 17)], reason: text };
}

/** Leaves the byte unread, and the socket paused. Undefined if the client goes without a word, as a health check does. */
function firstByte(socket: Socket): Promise<number | undefined> {
  return new Promise((resolve) => {
    socket.once('close', () => resolve(undefined));
    socket.once('data', (chunk: Buffer) => {
      socket.pause().unshift(chunk);
      resolve(chunk[0]);
    });
  });
}
