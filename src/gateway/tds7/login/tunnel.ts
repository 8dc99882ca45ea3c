import { Duplex } from 'node:stream';
import { framed, HEADER_BYTES, LAST_PACKET, PacketType } from '../../wire/packets';

const PACKET_SIZE = 4096;

/** What TLS runs over in TDS 7: the handshake travels inside prelogin packets, and all that follows it is bare. */
export class Tunnel extends Duplex {
  private inHandshake = true;
  private pending: Buffer = Buffer.alloc(0);

  constructor(private readonly socket: Duplex) {
    super();
    socket.on('data', this.receive).on('end', this.finish).on('close', this.abort);
    if (socket.destroyed) this.abort();
  }

  /** Gives the socket back, paused, when only the login was to be encrypted. */
  release(): Duplex {
    this.socket.pause().off('data', this.receive).off('end', this.finish).off('close', this.abort);
    return this.socket;
  }

  override _read(): void {
    this.socket.resume();
  }

  override _writev(chunks: { chunk: Buffer }[], written: (error?: Error | null) => void): void {
    const bytes = Buffer.concat(chunks.map(({ chunk }) => chunk));
    const framing = { type: PacketType.prelogin, packetSize: PACKET_SIZE, status: LAST_PACKET };
    this.socket.write(this.inHandshake ? framed(bytes, framing) : bytes, written);
  }

  override _final(ended: () => void): void {
    this.socket.end(ended);
  }

  private readonly receive = (chunk: Buffer): void => {
    let bytes = this.pending.length === 0 ? chunk : Buffer.concat([this.pending, chunk]);
    // No TLS record starts with the type of a prelogin packet.
    while (this.inHandshake && bytes[0] === PacketType.prelogin) {
      if (bytes.length < HEADER_BYTES || bytes.length < bytes.readUInt16BE(2)) break;
      const length = Math.max(HEADER_BYTES, bytes.readUInt16BE(2));
      this.pass(bytes.subarray(HEADER_BYTES, length));
      bytes = bytes.subarray(length);
    }
    if (bytes.length > 0 && bytes[0] !== PacketType.prelogin) this.inHandshake = false;
    this.pending = this.inHandshake ? bytes : Buffer.alloc(0);
    if (!this.inHandshake) this.pass(bytes);
  };

  private pass(bytes: Buffer): void {
    if (!this.push(bytes)) this.socket.pause();
  }

  private readonly finish = (): void => void this.push(null);
  private readonly abort = (): void => void this.destroy();
}
