import type { ByteOrder, ByteReader } from '../wire/byte-reader';
import type { ByteWriter } from '../wire/byte-writer';
import type { Capabilities } from './capabilities';
import { cut, decoded, UTF8, type Charset } from './charsets';

/** How one client spells things, as it said when it logged in. */
export class Peer {
  /** Some text has been sent with `?` for a character. Whoever warns of that clears it. */
  lostCharacters = false;

  constructor(
    readonly order: ByteOrder,
    readonly charset: Charset,
    readonly capabilities: Capabilities,
  ) {}

  decode(bytes: Buffer): string {
    return decoded(bytes, this.charset);
  }

  encode(text: string): Buffer {
    const bytes = this.charset.encode(text);
    if (this.charset !== UTF8 && bytes.includes('?') && this.charset.decode(bytes) !== text) this.lostCharacters = true;
    return bytes;
  }

  /** Text after its length, which has `lengthSize` bytes. */
  readText(reader: ByteReader, lengthSize = 1): string {
    return this.decode(reader.bytes(reader.uint(lengthSize)));
  }

  /** For names and messages, which are cut to fit. */
  writeText(out: ByteWriter, text: string, lengthSize = 1): void {
    const bytes = cut(this.charset.encode(text), lengthSize === 1 ? 255 : 60_000, this.charset);
    out.uint(bytes.length, lengthSize).bytes(bytes);
  }
}
