import { generateKeyPair, privateDecrypt, randomBytes, type KeyPairKeyObjectResult } from 'node:crypto';
import { promisify } from 'node:util';
import { INT } from '../../dialect/types';
import { binaryValue, bytesOf } from '../wire/binary';
import { ByteReader } from '../wire/byte-reader';
import type { ByteWriter } from '../wire/byte-writer';
import { ProtocolError } from '../wire/protocol-error';
import { longBinaryFormat, writeFormat, formatOf } from './formats';
import { readParameters } from './parameters';
import type { Peer } from './peer';
import { Token } from './tokens';
import { writeValue } from './values';

/** The RSA exchanges, the better one first: the flag that asks for it, and the messages that start and answer it. */
const EXCHANGES = [
  { flag: 0x80, start: 30, answer: 31, nonceBytes: 32 },
  { flag: 0x20, start: 14, answer: 15, nonceBytes: 0 },
];
const RSA = '1';

let processKeys: Promise<KeyPairKeyObjectResult> | undefined;

/** An exchange in which the client encrypts its password with the gateway's public key. */
export interface PasswordExchange {
  writeChallenge(out: ByteWriter): void;
  readPassword(answer: Buffer): Buffer;
}

/** Undefined if the login's security flags ask for none that is served. */
export async function passwordExchange(flags: number, peer: Peer): Promise<PasswordExchange | undefined> {
  const exchange = EXCHANGES.find(({ flag }) => flags & flag);
  if (!exchange) return undefined;
  const { publicKey, privateKey } = await (processKeys ??= promisify(generateKeyPair)('rsa', { modulusLength: 2048 }));
  const nonce = randomBytes(exchange.nonceBytes);
  return {
    writeChallenge(out) {
      const key = Buffer.from(publicKey.export({ type: 'pkcs1', format: 'pem' }));
      const parts = [key, nonce].filter(({ length }) => length > 0);
      const parameters = [
        { format: formatOf({ label: '', type: INT, nullable: false }, peer), value: RSA },
        ...parts.map((part) => ({ format: longBinaryFormat(part.length), value: binaryValue(part) })),
      ];
      out.uint8(Token.securityMessage).sized(1, () => out.uint8(1).uint16(exchange.start));
      out.uint8(Token.parameterFormats).sized(2, () => {
        out.uint16(parameters.length);
        for (const { format } of parameters) {
          // It has no name, status or locale.
          writeFormat(out.fill(0, 2), format, peer);
          out.uint8(0);
        }
      });
      out.uint8(Token.parameters);
      for (const { format, value } of parameters) writeValue(out, value, format, peer);
    },

    readPassword(answer) {
      const reader = new ByteReader(answer, peer.order);
      const isMessage = reader.uint8() === Token.securityMessage;
      const message = reader.part(reader.uint8());
      message.skip(1);
      const sealed =
        isMessage && message.uint16() === exchange.answer ? readParameters(reader, peer)[0]?.value : undefined;
      const opened = sealed ? tryDecrypt(bytesOf(sealed)) : undefined;
      if (!opened?.subarray(0, nonce.length).equals(nonce))
        throw new ProtocolError('The encrypted password cannot be read.');
      return opened.subarray(nonce.length);
    },
  };

  /** Every failure looks the same to the client, which could otherwise learn about the key from them. */
  function tryDecrypt(sealed: Buffer): Buffer | undefined {
    try {
      return privateDecrypt(privateKey, sealed);
    } catch {
      return undefined;
    }
  }
}
