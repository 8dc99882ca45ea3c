import { ProtocolError } from './protocol-error';

export type ByteOrder = 'little' | 'big';

/** A read past the end. In a message that is still arriving, more bytes may mend it. */
export class ShortMessage extends ProtocolError {
  constructor() {
    super('The message ends in the middle of a field.');
  }
}

/** Reads fields in turn. Every read is checked, so a length from the client can be used as it is. */
export class ByteReader {
  position = 0;
  private readonly little: boolean;

  constructor(
    readonly buffer: Buffer,
    readonly order: ByteOrder = 'little',
  ) {
    this.little = order === 'little';
  }

  get remaining(): number {
    return this.buffer.length - this.position;
  }

  /** The next byte, left unread. */
  peek(): number | undefined {
    return this.buffer[this.position];
  }

  /** Returns where the skipped bytes start. */
  skip(length: number): number {
    if (length < 0 || length > this.remaining) throw new ShortMessage();
    this.position += length;
    return this.position - length;
  }

  /** Shares the message's memory. */
  bytes(length: number): Buffer {
    return this.buffer.subarray(this.skip(length), this.position);
  }

  rest(): Buffer {
    return this.bytes(this.remaining);
  }

  /** A reader of the next `length` bytes alone. */
  part(length: number): ByteReader {
    return new ByteReader(this.bytes(length), this.order);
  }

  text(length: number, encoding: BufferEncoding): string {
    return this.buffer.toString(encoding, this.skip(length), this.position);
  }

  /** An unsigned integer of 1 to 6 bytes. */
  uint(size: number): number {
    const at = this.skip(size);
    return this.little ? this.buffer.readUIntLE(at, size) : this.buffer.readUIntBE(at, size);
  }

  int(size: number): number {
    const at = this.skip(size);
    return this.little ? this.buffer.readIntLE(at, size) : this.buffer.readIntBE(at, size);
  }

  uint8(): number {
    return this.uint(1);
  }

  uint16(): number {
    return this.uint(2);
  }

  uint32(): number {
    return this.uint(4);
  }

  int16(): number {
    return this.int(2);
  }

  int32(): number {
    return this.int(4);
  }

  int64(): bigint {
    const at = this.skip(8);
    return this.little ? this.buffer.readBigInt64LE(at) : this.buffer.readBigInt64BE(at);
  }

  uint64(): bigint {
    return BigInt.asUintN(64, this.int64());
  }

  float32(): number {
    const at = this.skip(4);
    return this.little ? this.buffer.readFloatLE(at) : this.buffer.readFloatBE(at);
  }

  float64(): number {
    const at = this.skip(8);
    return this.little ? this.buffer.readDoubleLE(at) : this.buffer.readDoubleBE(at);
  }
}
