import type { Duplex } from 'node:stream';
import { ByteWriter } from './byte-writer';
import { framed, HEADER_BYTES, LAST_PACKET, PacketSplitter, PacketType, type Packet } from './packets';
import { ProtocolError } from './protocol-error';

/** How much is held in each direction before the other side has to catch up. */
const BUFFERED_BYTES = 64 * 1024;
const PUSH_DELAY_MILLISECONDS = 200;

/** The client gave up a message part-way: it sent an attention, or went away. What came of it must not be acted on. */
export class AbandonedMessage extends Error {
  override name = 'AbandonedMessage';
}

/** A message whose first packet has arrived. Read it once, with `body` or `chunks`; what is left unread is skipped. */
export interface Message {
  readonly type: number;
  /** The first packet's status. */
  readonly status: number;
  /** The status of the latest packet read, which after `body` is the last one. */
  readonly lastStatus: number;
  /** All of it. Throws ProtocolError as soon as it passes the channel's limit. */
  body(): Promise<Buffer>;
  /** Packet by packet, with no limit, and only as fast as they are taken. */
  chunks(): AsyncGenerator<Buffer>;
}

/** One client's connection, as messages in and out. */
export class Channel {
  /** The reply being written. */
  readonly out = new ByteWriter();
  packetSize = 512;
  processId = 0;
  /** Called as soon as an attention arrives, even while a request runs. `next` gives it too, in its turn. */
  onAttention: (() => void) | undefined;
  /** Called once, when the client has gone or has broken the framing. */
  onClose: (() => void) | undefined;

  private stream!: Duplex;
  private readonly splitter = new PacketSplitter();
  private readonly arrived: Packet[] = [];
  private arrivedBytes = 0;
  private wakeReader: (() => void) | undefined;
  private wakeWriter: (() => void) | undefined;
  /** The type of the message whose last packet has not been taken yet. */
  private unfinished: number | undefined;
  private packetNumber = 1;
  private pushTimer: NodeJS.Timeout | undefined;
  private ended = false;
  private failure: ProtocolError | undefined;

  constructor(
    stream: Duplex,
    public maxMessageBytes: number,
  ) {
    this.attach(stream);
  }

  /** An attention is waiting, or the client has gone: start nothing more of the request in hand. */
  get interrupted(): boolean {
    return this.ended || this.arrived.some(({ type }) => type === PacketType.attention);
  }

  /** The next message, or undefined once the client has gone. */
  async next(): Promise<Message | undefined> {
    while (this.unfinished !== undefined) await this.continuation();
    while (this.arrived.length === 0 && !this.ended) await this.arrival();
    const first = this.take();
    if (!first) return undefined;

    const continuation = (): Promise<Packet | undefined> => this.continuation();
    const message = {
      type: first.type,
      status: first.status,
      lastStatus: first.status,
      async *chunks(): AsyncGenerator<Buffer> {
        yield first.body;
        while (!(message.lastStatus & LAST_PACKET)) {
          const packet = await continuation();
          if (!packet) throw new AbandonedMessage();
          message.lastStatus = packet.status;
          yield packet.body;
        }
      },
      body: async (): Promise<Buffer> => {
        if (first.status & LAST_PACKET && first.body.length <= this.maxMessageBytes) return first.body;
        const whole = new ByteWriter();
        for await (const chunk of message.chunks()) {
          if (whole.length + chunk.length > this.maxMessageBytes) {
            throw new ProtocolError(`The message is longer than the limit of ${this.maxMessageBytes} bytes.`);
          }
          whole.bytes(chunk);
        }
        return whole.written;
      },
    };
    return message;
  }

  /** Whether `out` holds enough that it should be flushed before more rows are written. */
  get full(): boolean {
    return this.out.length >= BUFFERED_BYTES;
  }

  /** Sends the whole packets in `out`, and waits until the client has room for more, or has gone. Never call it inside `out.sized`. */
  async flush(type: number = PacketType.reply): Promise<void> {
    const room = this.packetSize - HEADER_BYTES;
    // One byte at least stays, so that the last packet is never empty.
    const count = Math.floor((this.out.length - 1) / room);
    if (count <= 0) return;
    const sent = this.write(count * room, type, 0);
    this.packetNumber += count;
    await sent;
  }

  /** Unless the reply ends first, `out` is soon sent in a packet that may be short, so that a long job's messages show as it runs. */
  pushSoon(): void {
    this.pushTimer ??= setTimeout(() => {
      const { length } = this.out;
      this.pushTimer = undefined;
      if (length === 0) return;
      void this.write(length, PacketType.reply, 0);
      this.packetNumber += Math.ceil(length / (this.packetSize - HEADER_BYTES));
    }, PUSH_DELAY_MILLISECONDS);
  }

  /** Sends the rest of `out` as the end of a message. `flags` go in the last packet's status. */
  send(type: number = PacketType.reply, flags = 0): Promise<void> {
    clearTimeout(this.pushTimer);
    this.pushTimer = undefined;
    const sent = this.write(this.out.length, type, LAST_PACKET | flags);
    this.packetNumber = 1;
    return sent;
  }

  /** Stops reading and hands over the stream, paused, with any bytes that are not yet a whole packet put back. */
  detach(): Duplex {
    const { stream } = this;
    stream.pause().off('data', this.receive).off('end', this.end).off('close', this.end).off('drain', this.drained);
    const pending = this.splitter.takePending();
    if (pending.length > 0) stream.unshift(pending);
    return stream;
  }

  /** Goes on with another stream, such as TLS over the one that `detach` gave. */
  attach(stream: Duplex): void {
    this.stream = stream;
    stream.on('data', this.receive).on('end', this.end).on('close', this.end).on('drain', this.drained);
    stream.on('error', this.end).resume();
    if (stream.destroyed) this.end();
  }

  /** Ends the connection after what has been sent. A waiting `next` gives undefined. */
  close(): void {
    // What the client still sends is read and dropped: closing on unread bytes would reset it before it read our last words.
    this.stream.off('data', this.receive).resume().end();
    this.end();
  }

  private async write(length: number, type: number, status: number): Promise<void> {
    const { packetSize, processId, packetNumber: firstNumber } = this;
    const packets = framed(this.out.written.subarray(0, length), { type, status, packetSize, processId, firstNumber });
    this.out.drop(length);
    if (!this.stream.writable || this.stream.write(packets) || this.ended) return;
    const earlier = this.wakeWriter;
    await new Promise<void>((resolve) => {
      this.wakeWriter = (): void => {
        earlier?.();
        resolve();
      };
    });
  }

  /** The next packet of the unfinished message, or undefined if there will be none. */
  private async continuation(): Promise<Packet | undefined> {
    while (this.arrived.length === 0 && !this.ended) await this.arrival();
    const type = this.arrived[0]?.type;
    if (type === this.unfinished) return this.take();
    this.unfinished = undefined;
    if (this.failure) throw this.failure;
    if (type === undefined || type === PacketType.attention) return undefined;
    throw new ProtocolError('A message began before the one before it had ended.');
  }

  private take(): Packet | undefined {
    if (this.failure) throw this.failure;
    const packet = this.arrived.shift();
    if (!packet) return undefined;
    this.unfinished = packet.status & LAST_PACKET ? undefined : packet.type;
    this.arrivedBytes -= HEADER_BYTES + packet.body.length;
    if (this.arrivedBytes < BUFFERED_BYTES && this.stream.isPaused()) this.stream.resume();
    return packet;
  }

  private arrival(): Promise<void> {
    return new Promise((resolve) => (this.wakeReader = resolve));
  }

  private readonly receive = (chunk: Buffer): void => {
    if (this.ended) return;
    try {
      for (const packet of this.splitter.split(chunk)) {
        this.arrived.push(packet);
        this.arrivedBytes += HEADER_BYTES + packet.body.length;
        if (packet.type === PacketType.attention) this.onAttention?.();
      }
    } catch (error) {
      if (!(error instanceof ProtocolError)) throw error;
      this.failure = error;
      this.end();
    }
    if (this.arrivedBytes >= BUFFERED_BYTES) this.stream.pause();
    this.wakeReader?.();
  };

  private readonly drained = (): void => {
    this.wakeWriter?.();
    this.wakeWriter = undefined;
  };

  private readonly end = (): void => {
    if (this.ended) return;
    this.ended = true;
    // Nothing is started for a client that is not there to hear how it went.
    this.arrived.length = 0;
    this.wakeReader?.();
    this.drained();
    this.onClose?.();
  };
}
