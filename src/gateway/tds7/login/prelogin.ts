import { ByteReader } from '../../wire/byte-reader';
import type { ByteWriter } from '../../wire/byte-writer';

const Option = { version: 0, encryption: 1, instance: 2, thread: 3, multipleResults: 4, end: 0xff } as const;
const Encryption = { off: 0, on: 1, unsupported: 2, required: 3 } as const;
/** The other bits of the option are about client certificates. */
const ENCRYPTION_BITS = 0x03;
const ENTRY_BYTES = 5;

/** Whether the gateway needs TLS. It is `done` where TLS came before the prelogin, as in TDS 8. */
type Policy = 'optional' | 'required' | 'done';

/** How much of the connection goes over TLS. `refused` is a client that has no TLS, where the gateway needs it. */
type Protection = 'nothing' | 'login' | 'everything' | 'refused';

export function answerPrelogin(body: Buffer, policy: Policy, release: readonly number[], out: ByteWriter): Protection {
  const [encryption, protection] = agree(wantedEncryption(body), policy);
  writeOptions(out, [
    [Option.version, [...release, 0, 0]],
    [Option.encryption, [encryption]],
    [Option.instance, [0]],
    [Option.thread, []],
    [Option.multipleResults, [0]],
  ]);
  return protection;
}

function agree(wanted: number, policy: Policy): [number, Protection] {
  if (policy === 'done') return [Encryption.unsupported, 'nothing'];
  if (wanted === Encryption.on || wanted === Encryption.required) return [Encryption.on, 'everything'];
  if (policy === 'required') return [Encryption.required, wanted === Encryption.off ? 'everything' : 'refused'];
  return [wanted, wanted === Encryption.off ? 'login' : 'nothing'];
}

function wantedEncryption(body: Buffer): number {
  const entries = new ByteReader(body, 'big');
  for (let option = entries.uint8(); option !== Option.end; option = entries.uint8()) {
    const [offset, length] = [entries.uint16(), entries.uint16()];
    if (option === Option.encryption && length > 0) {
      return new ByteReader(body.subarray(offset)).uint8() & ENCRYPTION_BITS;
    }
  }
  return Encryption.unsupported;
}

function writeOptions(out: ByteWriter, options: readonly (readonly [number, readonly number[]])[]): void {
  let offset = options.length * ENTRY_BYTES + 1;
  for (const [option, { length }] of options) {
    // The offset and the length are big-endian, and both are below 256.
    out.bytes([option, 0, offset, 0, length]);
    offset += length;
  }
  out.uint8(Option.end).bytes(options.flatMap(([, value]) => value));
}
