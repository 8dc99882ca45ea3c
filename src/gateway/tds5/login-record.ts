import { ByteReader, type ByteOrder } from '../wire/byte-reader';
import { ProtocolError } from '../wire/protocol-error';
import { Capabilities } from './capabilities';

/** Names are still bytes, since the record itself says what character set they are in. */
export interface LoginRecord {
  readonly order: ByteOrder;
  readonly hasIeeeFloats: boolean;
  /** The major version of TDS. */
  readonly version: number;
  readonly host: Buffer;
  readonly user: Buffer;
  readonly password: Buffer;
  readonly application: Buffer;
  readonly language: Buffer;
  readonly charset: string;
  readonly packetSize: number;
  /** Flags that ask for a way to prove the password. */
  readonly security: number;
  readonly capabilities: Capabilities;
}

/** Where each field starts. A name is padded to its width, and its length is in the byte after that. */
const AT = {
  host: 0,
  user: 31,
  password: 62,
  shortOrder: 124,
  floatFormat: 127,
  application: 140,
  remotePasswords: 202,
  version: 458,
  language: 480,
  security: 514,
  charset: 525,
  packetSize: 557,
  capabilities: 568,
};
const NAME_BYTES = 30;
const HIGH_BYTE_FIRST = 2;
const IEEE_FLOATS: Readonly<Record<ByteOrder, number>> = { big: 4, little: 10 };

export function readLoginRecord(body: Buffer): LoginRecord {
  if (body.length < AT.capabilities - 4) throw new ProtocolError('The login record is too short.');
  const field = (at: number, width = NAME_BYTES): Buffer =>
    body.subarray(at, at + Math.min(width, body.readUInt8(at + width)));
  const order = body[AT.shortOrder] === HIGH_BYTE_FIRST ? 'big' : 'little';
  const version = body.readUInt8(AT.version);
  return {
    order,
    hasIeeeFloats: body[AT.floatFormat] === IEEE_FLOATS[order],
    version,
    host: field(AT.host),
    user: field(AT.user),
    password: wholePassword(field(AT.password), field(AT.remotePasswords, 255)),
    application: field(AT.application),
    language: field(AT.language),
    charset: field(AT.charset).toString('latin1'),
    packetSize: Number.parseInt(field(AT.packetSize, 6).toString('latin1')) || 0,
    security: body.readUInt8(AT.security),
    capabilities:
      version < 5 ? new Capabilities() : Capabilities.read(new ByteReader(body.subarray(AT.capabilities), order)),
  };
}

/** A password that overflows its field is whole among those for remote servers, under an empty name. */
function wholePassword(start: Buffer, remote: Buffer): Buffer {
  const whole = remote.subarray(2, 2 + (remote[1] ?? 0));
  const overflows = start.length === NAME_BYTES && remote[0] === 0 && start.equals(whole.subarray(0, NAME_BYTES));
  return overflows ? whole : start;
}
