import type { ClientSession, Message } from '../backend/model';
import type { Connection, SourceServer } from '../connection';
import type { Message as ClientMessage } from '../wire/channel';
import { notice, Refusal } from '../wire/messages';
import { PacketType } from '../wire/packets';
import { ProtocolError } from '../wire/protocol-error';
import { charsetNamed, UTF8 } from './charsets';
import { ErrorNumber } from './error-numbers';
import { readLoginRecord, type LoginRecord } from './login-record';
import { passwordExchange } from './password-encryption';
import { Peer } from './peer';
import { Reply } from './reply';
import { Token } from './tokens';

const Answer = { succeeded: 5, failed: 6, negotiate: 7 } as const;
/** The security flags of Sybase's own cipher, challenges, labels, handshakes of an application's, and Kerberos. */
const OTHER_SECURITY = 0x1f;
const MIN_PACKET_SIZE = 512;
const MAX_PACKET_SIZE = 65_024;
/** For a client that leaves the choice to the server. */
const PREFERRED_PACKET_SIZE = 8192;

export interface LoggedIn {
  readonly session: ClientSession;
  readonly peer: Peer;
}

/** Answers a login. Undefined if it is refused. */
export async function logIn(connection: Connection, first: ClientMessage): Promise<LoggedIn | undefined> {
  const { channel, source } = connection;
  // FreeTDS tries TDS 7 first unless it is told the version, and comes back with 5.0 when it is dropped.
  if (first.type === PacketType.prelogin)
    throw new ProtocolError('The client tried TDS 7, which needs --dialect mssql.');
  if (first.type !== PacketType.login5) throw new ProtocolError('The first message is not a login of TDS 5.0.');
  const record = readLoginRecord(await first.body());
  const charset = charsetNamed(record.charset || (source.characterSet?.name ?? UTF8.name));
  const peer = new Peer(record.order, charset ?? UTF8, record.capabilities);
  channel.out.order = record.order;

  const refuse = (messages: readonly Message[]): Promise<void> => {
    const reply = new Reply(channel, peer);
    for (const message of messages) reply.write(message);
    writeAnswer(reply, Answer.failed, source);
    return reply.send();
  };

  try {
    if (!charset)
      throw new Refusal(ErrorNumber.unknownCharset, 'The gateway does not have that character set. Use utf8.');
    checkServed(record, connection);
    const { session, messages } = await connection.logIn({
      password: peer.decode(await passwordOf(record, peer, connection)),
      user: peer.decode(record.user),
      application: charset.decode(record.application),
      host: charset.decode(record.host),
      language: peer.decode(record.language) || undefined,
      charset: charset.name,
    });
    if (!session) return void (await refuse(messages));
    await welcome(connection, record, { session, peer }, messages);
    return { session, peer };
  } catch (error) {
    if (error instanceof Refusal) await refuse([notice(error.number, error.message, 14)]);
    throw error;
  }
}

function checkServed({ version, hasIeeeFloats }: LoginRecord, { certificate, encrypted }: Connection): void {
  if (certificate && !encrypted) throw failure('The gateway takes only connections over TLS.');
  if (version !== 5) throw failure('The gateway speaks TDS 5.0. In DB-Library, call dbsetversion(DBVERSION_100).');
  if (!hasIeeeFloats) throw failure('The gateway takes only IEEE floating-point numbers.');
}

const failure = (reason: string): Refusal => new Refusal(ErrorNumber.loginFailed, `Login failed. ${reason}`);

async function passwordOf(record: LoginRecord, peer: Peer, { channel, source }: Connection): Promise<Buffer> {
  const exchange = await passwordExchange(record.security, peer);
  if (!exchange) {
    if (record.security & OTHER_SECURITY)
      throw failure('The gateway takes a password as it is, or encrypted with RSA.');
    return record.password;
  }
  const reply = new Reply(channel, peer);
  writeAnswer(reply, Answer.negotiate, source);
  exchange.writeChallenge(channel.out);
  await reply.send();
  const answer = await channel.next();
  if (!answer) throw new ProtocolError('The client left before it sent its encrypted password.');
  return exchange.readPassword(await answer.body());
}

async function welcome(
  { channel, source }: Connection,
  record: LoginRecord,
  { session, peer }: LoggedIn,
  messages: readonly Message[],
): Promise<void> {
  const least = peer.capabilities.has('serverPacketSize') ? PREFERRED_PACKET_SIZE : MIN_PACKET_SIZE;
  const packetSize = Math.min(Math.max(record.packetSize, least), MAX_PACKET_SIZE);
  const reply = new Reply(channel, peer, session);
  const inform = (number: number, text: string): void => reply.write(notice(number, text, 10));
  reply.environment('charset', peer.charset.name);
  reply.environment('database', session.database, 'master');
  inform(ErrorNumber.databaseChanged, `Changed database context to '${session.database}'.\n`);
  reply.environment('language', session.language);
  for (const message of messages) reply.write(message);
  writeAnswer(reply, Answer.succeeded, source);
  reply.environment('packetSize', String(packetSize), String(channel.packetSize));
  peer.capabilities.answer(channel.out);
  await reply.send();
  channel.packetSize = packetSize;
}

function writeAnswer(reply: Reply, answer: number, { sourceVersion }: SourceServer): void {
  const out = reply.token(Token.loginAnswer);
  out.sized(2, () => {
    out.bytes([answer, 5, 0, 0, 0]);
    // Drivers choose their SQL by this name and release.
    reply.peer.writeText(out, sourceVersion < 15 ? 'sql server' : 'ASE');
    out.bytes([Math.floor(sourceVersion), Math.round(sourceVersion * 10) % 10, 0, 0]);
  });
}
