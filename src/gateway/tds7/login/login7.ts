import type { Login } from '../../backend/model';
import { ByteReader } from '../../wire/byte-reader';

/** Where each field is in the record. A string's field is its offset and length. */
const At = {
  version: 4,
  packetSize: 8,
  flags2: 25,
  flags3: 27,
  host: 36,
  user: 40,
  password: 44,
  application: 48,
  extension: 56,
  language: 64,
  database: 68,
} as const;

const INTEGRATED_SECURITY = 0x80;
const CHANGES_PASSWORD = 0x01;
const HAS_FEATURES = 0x10;

export const Feature = { federatedLogin: 0x02, utf8: 0x0a, end: 0xff } as const;

export interface LoginRecord {
  readonly login: Login;
  readonly version: number;
  readonly packetSize: number;
  readonly readsUtf8: boolean;
  /** It proves who it is by Windows or Entra ID, and not by a password. */
  readonly hasNoPassword: boolean;
  readonly changesPassword: boolean;
}

export function readLogin(body: Buffer): LoginRecord {
  const from = (offset: number): ByteReader => new ByteReader(body.subarray(offset));
  const bytes = (at: number): Buffer => from(from(at).uint16()).bytes(from(at + 2).uint16() * 2);
  const text = (at: number): string => bytes(at).toString('utf16le');

  const flags3 = from(At.flags3).uint8();
  const hasFeatures = flags3 & HAS_FEATURES && from(At.extension + 2).uint16() > 0;
  const features = hasFeatures ? readFeatures(from(from(from(At.extension).uint16()).uint32())) : [];
  return {
    login: {
      user: text(At.user),
      password: Buffer.from(bytes(At.password).map(unscrambled)).toString('utf16le'),
      host: text(At.host) || undefined,
      application: text(At.application) || undefined,
      language: text(At.language) || undefined,
      database: text(At.database) || undefined,
    },
    version: from(At.version).uint32(),
    packetSize: from(At.packetSize).uint32(),
    readsUtf8: features.includes(Feature.utf8),
    hasNoPassword: (from(At.flags2).uint8() & INTEGRATED_SECURITY) !== 0 || features.includes(Feature.federatedLogin),
    changesPassword: (flags3 & CHANGES_PASSWORD) !== 0,
  };
}

function unscrambled(byte: number): number {
  const swapped = byte ^ 0xa5;
  return ((swapped << 4) | (swapped >> 4)) & 0xff;
}

function readFeatures(reader: ByteReader): number[] {
  const features: number[] = [];
  while ((reader.peek() ?? Feature.end) !== Feature.end) {
    features.push(reader.uint8());
    reader.skip(reader.uint32());
  }
  return features;
}
