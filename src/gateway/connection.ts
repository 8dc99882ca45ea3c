import type { CompileOptions } from '../options';
import type { Login, LoginResult } from './backend/model';
import type { Certificate } from './wire/certificate';
import type { Channel, Message } from './wire/channel';

/** The server that the gateway stands in for. */
export type SourceServer = Pick<CompileOptions, 'dialect' | 'sourceVersion' | 'characterSet' | 'ignoreCase'>;

/** What the listener gives a protocol. It keeps the limits, and closes the session and the socket when the protocol returns or throws. */
export interface Connection {
  readonly channel: Channel;
  readonly source: SourceServer;
  /** The certificate that the gateway was given. With one, a login must come over TLS. */
  readonly certificate: Certificate | undefined;
  /** The client began with a TLS handshake, so everything is encrypted already. */
  readonly encrypted: boolean;
  /** Logs in, unless a limit refuses it. From then on an attention cancels the session's running request. */
  logIn(login: Login): Promise<LoginResult>;
  /** Waits for a request. Undefined when the client has gone, or when the gateway is stopping and no transaction is open. */
  nextRequest(): Promise<Message | undefined>;
}

/** Serves a connection from its first message. It may tell the client of a ProtocolError, and then throws it on, for the log. */
export type Protocol = (connection: Connection, first: Message) => Promise<void>;
