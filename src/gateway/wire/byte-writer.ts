import type { ByteOrder } from './byte-reader';

const INITIAL_BYTES = 4096;
/** A buffer that one large value has grown past this is given up once it is sent. */
const KEPT_BYTES = 256 * 1024;

/** Appends fields to a buffer that grows. A number that does not fit its field throws a RangeError. */
export class ByteWriter {
  /** Set it to an earlier value to take back what was written since. */
  length = 0;
  private buffer = Buffer.allocUnsafe(INITIAL_BYTES);

  constructor(public order: ByteOrder = 'little') {}

  /** What has been written. It shares the writer's memory. */
  get written(): Buffer {
    return this.buffer.subarray(0, this.length);
  }

  /** Forgets the first `count` bytes. */
  drop(count: number): void {
    const old = this.buffer;
    const left = this.length - count;
    if (old.length > KEPT_BYTES) this.buffer = Buffer.allocUnsafe(Math.max(INITIAL_BYTES, left));
    old.copy(this.buffer, 0, count, this.length);
    this.length = left;
  }

  bytes(bytes: ArrayLike<number>): this {
    const at = this.reserve(bytes.length);
    this.buffer.set(bytes, at);
    return this;
  }

  fill(byte: number, count: number): this {
    const at = this.reserve(count);
    this.buffer.fill(byte, at, this.length);
    return this;
  }

  text(text: string, encoding: BufferEncoding): this {
    const at = this.reserve(Buffer.byteLength(text, encoding));
    this.buffer.write(text, at, encoding);
    return this;
  }

  /** An unsigned integer of 1 to 6 bytes. */
  uint(value: number, size: number): this {
    this.put(value, this.reserve(size), size);
    return this;
  }

  int(value: number, size: number): this {
    const at = this.reserve(size);
    if (this.order === 'little') this.buffer.writeIntLE(value, at, size);
    else this.buffer.writeIntBE(value, at, size);
    return this;
  }

  uint8(value: number): this {
    return this.uint(value, 1);
  }

  uint16(value: number): this {
    return this.uint(value, 2);
  }

  uint32(value: number): this {
    return this.uint(value, 4);
  }

  int16(value: number): this {
    return this.int(value, 2);
  }

  int32(value: number): this {
    return this.int(value, 4);
  }

  int64(value: bigint): this {
    const at = this.reserve(8);
    if (this.order === 'little') this.buffer.writeBigInt64LE(value, at);
    else this.buffer.writeBigInt64BE(value, at);
    return this;
  }

  uint64(value: bigint): this {
    return this.int64(BigInt.asIntN(64, value));
  }

  float32(value: number): this {
    const at = this.reserve(4);
    if (this.order === 'little') this.buffer.writeFloatLE(value, at);
    else this.buffer.writeFloatBE(value, at);
    return this;
  }

  float64(value: number): this {
    const at = this.reserve(8);
    if (this.order === 'little') this.buffer.writeDoubleLE(value, at);
    else this.buffer.writeDoubleBE(value, at);
    return this;
  }

  /** Writes a field of `size` bytes that holds the length of what `write` then adds. */
  sized(size: number, write: () => void): this {
    const at = this.reserve(size);
    write();
    this.put(this.length - at - size, at, size);
    return this;
  }

  private put(value: number, at: number, size: number): void {
    if (this.order === 'little') this.buffer.writeUIntLE(value, at, size);
    else this.buffer.writeUIntBE(value, at, size);
  }

  /** May replace `buffer`, so call it before reading that. */
  private reserve(count: number): number {
    const at = this.length;
    this.length += count;
    if (this.length > this.buffer.length) {
      const larger = Buffer.allocUnsafe(Math.max(this.length, this.buffer.length * 2));
      this.buffer.copy(larger, 0, 0, at);
      this.buffer = larger;
    }
    return at;
  }
}
