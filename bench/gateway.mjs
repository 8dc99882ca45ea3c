import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { performance } from 'node:perf_hooks';
import { createInterface } from 'node:readline';
import pg from 'pg';
import { Connection, Request, TYPES } from 'tedious';
import { check, CLI, inDatabase, inFolder, install, note, psql, ratio, seconds } from './support.mjs';

const CLIENTS = 8;
const ROUNDS = 5;
const ROUND_MS = 1500;
const ROWS = 10_000;
const KEYS = 50;
const OBJECTS = 2000;
const CONNECTIONS = 200;

const SOURCE = `
create table item (id int primary key, name varchar(40) not null, price money not null, sold int not null)
go
create procedure price_of @id int, @price money output as select @price = price from item where id = @id
go
create procedure item_of @id int as select id, name, price from item where id = @id
go
create procedure sell @id int as
begin tran
update item set sold = sold + 1 where id = @id
if @@error <> 0 begin rollback tran return 1 end
commit tran
go
`;

/** `direct` is what an application would write for `pg`, and `served` what it sends today. */
const WORK = {
  'a parameterised query': {
    direct: 'SELECT id, name, price FROM item WHERE id = $1',
    served: 'select id, name, price from item where id = @id',
  },
  'a call with an output': { direct: 'CALL price_of($1, NULL)', procedure: 'price_of', output: 'price' },
  'a call with a result set': { direct: 'SELECT * FROM item_of_rows($1)', procedure: 'item_of' },
  'a call with a transaction': { direct: 'CALL sell($1)', procedure: 'sell' },
};

export async function gateway() {
  await withGateway(SOURCE, async (url, served) => {
    psql(url, '-c', `INSERT INTO item SELECT n, 'item ' || n, n, 0 FROM generate_series(1, ${ROWS}) AS n; ANALYZE`);
    for (const [title, work] of Object.entries(WORK)) await compare(title, work, url, served);
    await stream(served);
  });
  const tables = Array.from(
    { length: OBJECTS / 2 },
    (_, at) =>
      `create table t${at} (id int primary key, a int, b varchar(9))\ngo\ncreate proc p${at} as select a from t${at}\ngo`,
  );
  await withGateway(tables.join('\n'), hold);
}

function withGateway(source, work) {
  return inDatabase((url) =>
    inFolder(async (folder) => {
      writeFileSync(join(folder, 'source.sql'), source);
      await install(url, join(folder, 'source.sql'), ['--dialect', 'mssql']);
      const flags = ['--dialect', 'mssql', '--database', url, '--port', '0'];
      const child = spawn(process.execPath, [CLI, 'serve', ...flags], { stdio: ['ignore', 'pipe', 'inherit'] });
      try {
        const [line] = await once(createInterface(child.stdout), 'line');
        await work(url, { url, port: Number(line.split(':').at(-1)), pid: child.pid });
      } finally {
        child.kill('SIGKILL');
      }
    }),
  );
}

async function connect({ url, port }) {
  const { username: userName, password } = new URL(url);
  const authentication = { type: 'default', options: { userName, password } };
  const connection = new Connection({
    server: '127.0.0.1',
    authentication,
    options: { port, encrypt: false, requestTimeout: 0 },
  });
  connection.on('error', () => undefined);
  await new Promise((resolve, reject) => connection.connect((error) => (error ? reject(error) : resolve())));
  return connection;
}

function send(connection, { served, procedure, output }, id) {
  return new Promise((resolve, reject) => {
    const request = new Request(served ?? procedure, (error, count) => (error ? reject(error) : resolve(count)));
    if (id !== undefined) request.addParameter('id', TYPES.Int, id);
    if (output) request.addOutputParameter(output, TYPES.Money);
    if (served) connection.execSql(request);
    else connection.callProcedure(request);
  });
}

/** A client that costs next to nothing: it sends again what tedious sent, and waits for as many bytes as tedious got. */
async function replaying(served, work, keyOf) {
  const connection = await connect(served);
  const { socket } = connection;
  const recorded = [];
  for (let at = 0; at < KEYS; at++) {
    const [chunks, { write, bytesRead }] = [[], socket];
    socket.write = (chunk, ...rest) => chunks.push(chunk) && write.call(socket, chunk, ...rest);
    await send(connection, work, keyOf(at));
    socket.write = write;
    recorded.push({ request: Buffer.concat(chunks), size: socket.bytesRead - bytesRead });
  }
  let [missing, done] = [0, undefined];
  socket
    .unpipe()
    .removeAllListeners('data')
    .on('data', ({ length }) => (missing -= length) <= 0 && done())
    .resume();
  const request = (count) =>
    new Promise((resolve, reject) => {
      const { request: bytes, size } = recorded[count % KEYS];
      [missing, done] = [size, () => (missing === 0 ? resolve() : reject(new Error('The answer has changed')))];
      socket.write(bytes);
    });
  return { request, close: () => socket.destroy() };
}

const CONNECTORS = {
  async pg({ url }, work, keyOf) {
    const client = new pg.Client(url);
    await client.connect();
    return { request: (count) => client.query(work.direct, [keyOf(count)]), close: () => client.end() };
  },
  replayed: replaying,
  async tedious(served, work, keyOf) {
    const connection = await connect(served);
    return { request: (count) => send(connection, work, keyOf(count)), close: () => connection.close() };
  },
};

async function compare(title, work, url, served) {
  const sides = [];
  for (const connector of Object.values(CONNECTORS)) {
    const keys = (client) => (count) => 1 + client * KEYS + (count % KEYS);
    sides.push(
      await Promise.all(Array.from({ length: CLIENTS }, (_, client) => connector(served, work, keys(client)))),
    );
  }
  const rates = sides.map(() => []);
  for (let round = 0; round < ROUNDS; round++)
    for (const [at, clients] of sides.entries()) rates[at].push(await throughput(clients));
  for (const client of sides.flat()) await client.close();
  const [direct, replayed, tedious] = rates.map((each) => each.toSorted((a, b) => a - b)[Math.floor(ROUNDS / 2)]);
  ratio(title, replayed / direct, { atLeast: 0.5 }, `${Math.round(replayed)} a second against ${Math.round(direct)}`);
  note(`${title}, with tedious's own work`, `${(tedious / direct).toFixed(2)}×`);
}

async function throughput(clients) {
  const end = performance.now() + ROUND_MS;
  let total = 0;
  const work = async ({ request }) => {
    for (let count = 0; performance.now() < end; count++, total++) await request(count);
  };
  const time = await seconds(() => Promise.all(clients.map(work)));
  return total / time;
}

const megabytes = ({ pid }, field) =>
  Number(new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;

async function stream(served) {
  const connection = await connect(served);
  const peaks = [];
  for (const copies of [20, 100]) {
    await send(connection, { served: `select a.id, a.name, a.price from item a, item b where b.id <= ${copies}` });
    peaks.push(megabytes(served, 'VmHWM'));
  }
  connection.close();
  check(
    'memory for 200,000 rows and a million',
    peaks[1] < 1.25 * peaks[0],
    peaks.map((each) => `${Math.round(each)} MB`).join(', '),
  );
}

async function hold(url, served) {
  const free = Number(
    psql(url, '-c', `SELECT current_setting('max_connections')::int - count(*) - 5 FROM pg_stat_activity`),
  );
  if (free < CONNECTIONS) return note(`${CONNECTIONS} connections`, 'skipped: raise max_connections');
  const first = await connect(served);
  const conversion = await seconds(() => send(first, { procedure: 'p0' }));
  const [before, connections] = [megabytes(served, 'VmRSS'), [first]];
  const login = await seconds(async () => {
    while (connections.length < CONNECTIONS) connections.push(await connect(served));
  });
  const counts = await Promise.all(connections.map((each, at) => send(each, { procedure: `p${at % 20}` })));
  const growth = (megabytes(served, 'VmRSS') - before) / CONNECTIONS;
  for (const each of connections) each.close();
  const figures = `${Math.round((1000 * login) / CONNECTIONS)} ms a login, ${growth.toFixed(2)} MB each, ${Math.round(1000 * conversion)} ms for the first call`;
  check(`${CONNECTIONS} connections to ${OBJECTS} objects`, counts.length === CONNECTIONS && growth < 1, figures);
}
