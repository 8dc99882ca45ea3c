import { TLSSocket } from 'node:tls';
import type { ClientSession, LoginResult } from '../../backend/model';
import type { Connection } from '../../connection';
import { selfSignedCertificate } from '../../wire/certificate';
import type { Message } from '../../wire/channel';
import { notice } from '../../wire/messages';
import { PacketType } from '../../wire/packets';
import { ProtocolError } from '../../wire/protocol-error';
import { writeString } from '../strings';
import { DoneStatus, Environment, Token, TokenWriter } from '../tokens';
import { serverCollation } from '../types/collation';
import type { Peer } from '../types/peer';
import { agreeVersion, Version } from '../versions';
import { Feature, type LoginRecord, readLogin } from './login7';
import { answerPrelogin } from './prelogin';
import { Tunnel } from './tunnel';

const DEFAULT_PACKET_SIZE = 4096;
const [MIN_PACKET_SIZE, MAX_PACKET_SIZE] = [512, 32767];
const TRANSACT_SQL = 1;
/** Some drivers choose their catalog queries by this name. */
const PROGRAM = 'Microsoft SQL Server';
const LOGIN_FAILED = 18456;

export interface LoggedIn {
  readonly session: ClientSession;
  readonly peer: Peer;
}

interface Received {
  readonly record: LoginRecord;
  readonly encrypted: boolean;
  readonly staysEncrypted: boolean;
}

/** Undefined if the client is refused, or goes. */
export async function logIn(connection: Connection, first: Message): Promise<LoggedIn | undefined> {
  const { channel, source } = connection;
  channel.packetSize = DEFAULT_PACKET_SIZE;
  const received = await receiveLogin(connection, first);
  if (!received) return undefined;
  const { record, encrypted, staysEncrypted } = received;
  const agreed = agreeVersion(record.version);
  const tokens = new TokenWriter(channel.out, agreed?.version ?? Version.v71);

  const objection = agreed ? objectionTo(record, encrypted || !connection.certificate) : 'It needs TDS 7.1 or later.';
  const { session, messages }: Pick<LoginResult, 'session' | 'messages'> =
    objection === undefined
      ? await connection.logIn({
          ...record.login,
          link: { version: agreed?.acknowledged ?? 0, encrypted: staysEncrypted },
        })
      : { messages: [notice(LOGIN_FAILED, `Login failed. ${objection}`, 14)] };
  for (const message of messages) tokens.message(message);
  if (!session || !agreed) {
    tokens.done({ token: Token.done, status: DoneStatus.error, command: 0 });
    await channel.send();
    if (objection !== undefined) throw new ProtocolError(`Refused a login. ${objection}`);
    return undefined;
  }

  const peer = { version: agreed.version, collation: serverCollation(source, record.readsUtf8) };
  const packetSize = Math.min(Math.max(record.packetSize || DEFAULT_PACKET_SIZE, MIN_PACKET_SIZE), MAX_PACKET_SIZE);
  tokens.environment(Environment.database, session.database, 'master');
  tokens.message(notice(5701, `Changed database context to '${session.database}'.`));
  tokens.environment(Environment.collation, peer.collation.bytes);
  tokens.environment(Environment.language, session.language);
  tokens.message(notice(5703, `Changed language setting to ${session.language}.`));
  const { out } = channel;
  out.uint8(Token.loginAck).sized(2, () => {
    const version = Buffer.alloc(4);
    version.writeUInt32BE(agreed.acknowledged);
    writeString(out.uint8(TRANSACT_SQL).bytes(version), PROGRAM, 1);
    out.bytes(releaseOf(connection));
  });
  tokens.environment(Environment.packetSize, String(packetSize), String(DEFAULT_PACKET_SIZE));
  if (record.readsUtf8) out.uint8(Token.features).uint8(Feature.utf8).uint32(1).uint8(1).uint8(Feature.end);
  tokens.done({ token: Token.done, status: 0, command: 0 });
  channel.processId = session.processId;
  channel.packetSize = Math.min(packetSize, DEFAULT_PACKET_SIZE);
  await channel.send();
  channel.packetSize = packetSize;
  return { session, peer };
}

function objectionTo({ hasNoPassword, changesPassword }: LoginRecord, isProtected: boolean): string | undefined {
  if (!isProtected) return 'The gateway needs TLS.';
  if (hasNoPassword) return 'The gateway takes only the name and password of a PostgreSQL role.';
  return changesPassword ? 'A password is changed in PostgreSQL, and not at login.' : undefined;
}

/** Major, minor, and two bytes of build number. */
function releaseOf({ source: { sourceVersion } }: Connection): number[] {
  return [Math.trunc(sourceVersion), Math.round((sourceVersion % 1) * 100), 0, 0];
}

/** Answers the prelogin, which older clients leave out, and starts and ends TLS as it says. */
async function receiveLogin(connection: Connection, first: Message): Promise<Received | undefined> {
  const { channel, certificate, encrypted } = connection;
  if (first.type !== PacketType.prelogin) return { record: await loginIn(first), encrypted, staysEncrypted: encrypted };

  const policy = encrypted ? 'done' : certificate ? 'required' : 'optional';
  const protection = answerPrelogin(await first.body(), policy, releaseOf(connection), channel.out);
  const usesTls = protection === 'login' || protection === 'everything';
  const secureContext = usesTls ? (certificate ?? (await selfSignedCertificate())).preloginContext : undefined;
  // The client's handshake may arrive before the write is reported done, so the tunnel must be there first.
  const sent = channel.send();
  if (protection === 'refused') throw new ProtocolError('The client has no TLS, and the gateway needs it.');
  const tunnel = secureContext && new Tunnel(channel.detach());
  if (tunnel) channel.attach(new TLSSocket(tunnel, { isServer: true, secureContext }));
  await sent;

  const message = await channel.next();
  if (!message) return undefined;
  const record = await loginIn(message);
  if (tunnel && protection === 'login') {
    channel.detach();
    channel.attach(tunnel.release());
  }
  return { record, encrypted: encrypted || usesTls, staysEncrypted: encrypted || protection === 'everything' };
}

async function loginIn(message: Message): Promise<LoginRecord> {
  if (message.type !== PacketType.login7) throw new ProtocolError('The client did not begin with a TDS 7 login.');
  return readLogin(await message.body());
}
