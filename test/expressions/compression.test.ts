import { createHash } from 'node:crypto';
import { constants, gunzipSync, gzipSync } from 'node:zlib';
import { useDatabase } from '../support/database';
import { runTsql } from '../support/tsql';

const database = useDatabase();

const noise = (blocks: number) =>
  Buffer.concat(Array.from({ length: blocks }, (_, at) => createHash('sha256').update(String(at)).digest()));

const prose = Buffer.from(Array.from({ length: 1500 }, (_, at) => `row ${(at * at) % 977} `).join(''));

async function answer(call: string, bytes: Buffer) {
  const events = await runTsql(database, `select ${call}(0x${bytes.toString('hex')})`, { dialect: 'mssql' });
  const event = events.find(({ type }) => type === 'rows' || type === 'error') as {
    rows?: string[][];
    number?: number;
  };
  return event.rows ? Buffer.from(event.rows[0][0].slice(2), 'hex') : event.number;
}

test.each([
  ['nothing', Buffer.alloc(0), {}],
  ['long runs', Buffer.alloc(2000, 'ab'), {}],
  ['text under codes of its own', prose, {}],
  ['text under the fixed codes', prose, { strategy: constants.Z_FIXED }],
  ['several blocks', Buffer.concat([prose, noise(60), prose]), { memLevel: 1 }],
])('decompress reads what zlib makes of %s', async (_, bytes, options) => {
  expect(await answer('decompress', gzipSync(bytes, options))).toEqual(bytes);
});

test.each([0, 1, 2100])('zlib reads what compress makes of %i blocks of noise', async (blocks) => {
  expect(gunzipSync((await answer('compress', noise(blocks))) as Buffer)).toEqual(noise(blocks));
});

test.each([
  ['is no gzip', Buffer.from('plain text')],
  ['is cut short', gzipSync(prose).subarray(0, 200)],
  ['has a changed byte', gzipSync(prose).fill(7, 300, 301)],
])('decompress refuses a value that %s', async (_, bytes) => {
  expect(await answer('decompress', bytes)).toBe(9826);
});
