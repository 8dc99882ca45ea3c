import { ProtocolError } from './protocol-error';

/** Every version of TDS has this header: type, status, big-endian length, process id, packet number and a spare byte. */
export const HEADER_BYTES = 8;

export const PacketType = {
  language: 0x01,
  login5: 0x02,
  rpc: 0x03,
  reply: 0x04,
  attention: 0x06,
  bulk: 0x07,
  transaction: 0x0e,
  /** TDS 5.0's requests, as a run of tokens. */
  tokens: 0x0f,
  login7: 0x10,
  sspi: 0x11,
  prelogin: 0x12,
} as const;

export const LAST_PACKET = 0x01;

export interface Packet {
  readonly type: number;
  readonly status: number;
  readonly body: Buffer;
}

/** Cuts a stream's chunks into packets. */
export class PacketSplitter {
  private pending: Buffer = Buffer.alloc(0);

  *split(chunk: Buffer): Generator<Packet> {
    this.pending = this.pending.length === 0 ? chunk : Buffer.concat([this.pending, chunk]);
    while (this.pending.length >= HEADER_BYTES) {
      const bytes = this.pending;
      const length = bytes.readUInt16BE(2);
      if (length < HEADER_BYTES) throw new ProtocolError('A packet is shorter than its header.');
      if (length > bytes.length) return;
      this.pending = bytes.subarray(length);
      yield { type: bytes.readUInt8(0), status: bytes.readUInt8(1), body: bytes.subarray(HEADER_BYTES, length) };
    }
  }

  /** Gives up the start of a packet that is not whole yet. */
  takePending(): Buffer {
    const { pending } = this;
    this.pending = Buffer.alloc(0);
    return pending;
  }
}

export interface Framing {
  readonly type: number;
  readonly packetSize: number;
  /** The status of the final packet: LAST_PACKET and any flags, or 0 if more of the message follows. */
  readonly status: number;
  readonly processId?: number;
  readonly firstNumber?: number;
}

/** `body` as packets, in one buffer. */
export function framed(body: Buffer, { type, packetSize, status, processId = 0, firstNumber = 1 }: Framing): Buffer {
  const room = packetSize - HEADER_BYTES;
  const count = Math.max(1, Math.ceil(body.length / room));
  const packets = Buffer.allocUnsafe(body.length + count * HEADER_BYTES);
  for (let index = 0; index < count; index++) {
    const at = index * packetSize;
    const end = Math.min(body.length, (index + 1) * room);
    const length = body.copy(packets, at + HEADER_BYTES, index * room, end);
    packets[at] = type;
    packets[at + 1] = index === count - 1 ? status : 0;
    packets.writeUInt16BE(length + HEADER_BYTES, at + 2);
    packets.writeUInt16BE(processId & 0xffff, at + 4);
    packets[at + 6] = (firstNumber + index) & 0xff;
    packets[at + 7] = 0;
  }
  return packets;
}
