import type { ByteReader } from '../wire/byte-reader';
import type { ByteWriter } from '../wire/byte-writer';
import { Token } from './tokens';

const REQUESTS = 1;
const REFUSALS = 2;

const range = (from: number, to: number): number[] => Array.from({ length: to - from + 1 }, (_, at) => from + at);

/** The bits of what a client may ask of the gateway. */
const SERVED: ReadonlySet<number> = new Set([
  // Language, calls, several commands at once, bulk copy, cursors, prepared statements and parameters.
  ...[1, 2, 4, 5, 6, 7, 9],
  // The types of release 10, every direction of fetch, and fetches of several rows.
  ...range(10, 38),
  // Attention as a packet of its own, and prepared statements in the form of `create proc`.
  ...[40, 48],
  // Nullable float, bigint, wide tables, unsigned integers, unichar, date and time.
  ...[49, 51, 59, 61, 62, 63, 64, 66, 71, 72],
  // Scrollable insensitive cursors, the server's choice of packet size, unitext, long names, bigdatetime and bigtime.
  ...[74, 76, 79, 80, 83, 87, 93, 94],
]);

/** For each feature: the bit by which a client asks for it, if it has to, and the bit by which it refuses it. */
const FEATURES = {
  extendedErrors: { refusal: 2 },
  parameterTokens: { refusal: 3 },
  longCharacters: { refusal: 22 },
  longBinary: { refusal: 23 },
  unichar: { request: 66, refusal: 47 },
  unaskedUnichar: { refusal: 47 },
  bigint: { request: 51, refusal: 35 },
  wideTables: { request: 59, refusal: 45 },
  unsigned: { request: 64, refusal: 44 },
  date: { request: 71, refusal: 51 },
  time: { request: 72, refusal: 52 },
  serverPacketSize: { request: 79, refusal: 58 },
  unitext: { request: 80, refusal: 54 },
  microseconds: { request: 93 },
} as const;

export type Feature = keyof typeof FEATURES;

/** Bit 0 is the lowest of the last byte. */
function hasBit(mask: Buffer, bit: number | undefined): boolean {
  return bit !== undefined && ((mask.at(-1 - (bit >> 3)) ?? 0) & (1 << (bit & 7))) !== 0;
}

/** What a client said, as it logged in, that it wants to send and cannot receive. */
export class Capabilities {
  constructor(
    private readonly requests: Buffer = Buffer.alloc(0),
    private readonly refusals: Buffer = Buffer.alloc(0),
  ) {}

  static read(reader: ByteReader): Capabilities {
    const masks = new Map<number, Buffer>();
    if (reader.remaining > 0 && reader.uint8() === Token.capabilities) {
      const token = reader.part(reader.uint16());
      while (token.remaining > 0) masks.set(token.uint8(), token.bytes(token.uint8()));
    }
    return new Capabilities(masks.get(REQUESTS), masks.get(REFUSALS));
  }

  has(feature: Feature): boolean {
    const { request, refusal }: { request?: number; refusal?: number } = FEATURES[feature];
    return (request === undefined || hasBit(this.requests, request)) && !hasBit(this.refusals, refusal);
  }

  /** Grants what is served. The masks keep the client's lengths, which jTDS insists on. */
  answer(out: ByteWriter): void {
    const { requests, refusals } = this;
    const granted = requests.map((byte, at) => {
      const lowest = (requests.length - 1 - at) * 8;
      return byte & range(0, 7).reduce((bits, bit) => (SERVED.has(lowest + bit) ? bits | (1 << bit) : bits), 0);
    });
    out.uint8(Token.capabilities).sized(2, () => {
      out.uint8(REQUESTS).uint8(granted.length).bytes(granted);
      out.uint8(REFUSALS).uint8(refusals.length).bytes(refusals);
    });
  }
}
