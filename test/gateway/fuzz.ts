import { once } from 'node:events';
import { connect } from 'node:net';
import fc from 'fast-check';
import { Channel } from '../../src/gateway/wire/channel';
import { framed, LAST_PACKET } from '../../src/gateway/wire/packets';

/** A client's messages, from its login on, each with the type of its packets. */
export type Traffic = readonly (readonly [type: number, body: Buffer])[];

const packets = (type: number, body: Buffer) => framed(body, { type, packetSize: 512, status: LAST_PACKET });

/** Each message must be answered, or the connection closed. One with a mangled header may rightly get no answer. */
async function converse(port: number, messages: Buffer[], isFramed: boolean) {
  const socket = connect({ host: '127.0.0.1', port, noDelay: true });
  const channel = new Channel(socket, Infinity);
  for (const message of messages) {
    socket.write(message);
    if (isFramed && !(await channel.next())) break;
  }
  if (!socket.destroyed) await once(socket.end().resume(), 'close').catch(() => undefined);
}

export const replay = (port: number, traffic: Traffic) =>
  converse(
    port,
    traffic.map(([type, body]) => packets(type, body)),
    true,
  );

/** Replays the traffic many times, each with one message damaged. The gateway logs a fault of its own as `Failed:`. */
export async function replayMutations(port: number, traffic: Traffic, log: readonly string[]) {
  const good = traffic.map(([type, body]) => packets(type, body));
  const byte = fc.oneof(fc.constantFrom(0, 1, 0x7f, 0x80, 0xff), fc.nat(255));
  const edit = fc.record({
    at: fc.nat(9999),
    removed: fc.constantFrom(0, 1, 1, 1, 4, 9999),
    added: fc.array(byte, { maxLength: 2 }),
  });
  const edits = fc.array(edit, { minLength: 1, maxLength: 3 });
  await fc.assert(
    fc.asyncProperty(fc.nat(traffic.length - 1), edits, fc.nat(3), async (victim, changes, kind) => {
      const [type, body] = traffic[victim];
      const isFramed = kind > 0;
      const bytes = [...(isFramed ? body : good[victim])];
      for (const { at, removed, added } of changes) bytes.splice(at % (bytes.length + 1), removed, ...added);
      const damaged = isFramed ? packets(type, Buffer.from(bytes)) : Buffer.from(bytes);
      await converse(port, good.with(victim, damaged).slice(0, victim + 3), isFramed);
      expect(log.filter((line) => line.includes('Failed:'))).toEqual([]);
    }),
    { seed: Number(process.env.FUZZ_SEED ?? 1), numRuns: Number(process.env.FUZZ_RUNS ?? 600) },
  );
}
