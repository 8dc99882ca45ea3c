import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { CLI } from '../support/cli';
import { createDatabase, SERVER_URL } from '../support/server';

/** Starts the built `tsql2pg serve` on a free port of loopback. */
export async function startGateway(args: string[]) {
  const child = spawn(process.execPath, [CLI, 'serve', '--port', '0', ...args], { stdio: ['ignore', 'pipe', 'pipe'] });
  let log = '';
  child.stderr.setEncoding('utf8').on('data', (text) => (log += text));
  const exited = once(child, 'close');
  const [ready] = await Promise.race([once(child.stdout.setEncoding('utf8'), 'data'), exited]);
  const port = Number(/^Listening on 127\.0\.0\.1:(\d+)\n$/.exec(ready)?.[1]);
  if (!port) throw new Error(`The gateway did not start: ${log}`);
  return {
    port,
    log: () => log,
    /** Sends SIGTERM, and gives the exit status. */
    async stop() {
      child.kill('SIGTERM');
      return (await exited)[0];
    },
  };
}

/** A gateway to a new database on the server, for the enclosing `describe`. */
export function useGateway(...args: string[]) {
  const { username, password } = new URL(SERVER_URL ?? 'postgres://');
  const shared = {
    port: 0,
    url: '',
    user: decodeURIComponent(username),
    password: decodeURIComponent(password) || 'none',
  };
  let database: Awaited<ReturnType<typeof createDatabase>> | undefined;
  let gateway: Awaited<ReturnType<typeof startGateway>> | undefined;
  beforeAll(async () => {
    database = await createDatabase();
    gateway = await startGateway(['--database', database.url, '--drain-timeout', '1', ...args]);
    Object.assign(shared, { port: gateway.port, url: database.url });
  }, 180_000);
  afterAll(async () => {
    await gateway?.stop();
    await database?.drop();
  });
  return shared;
}
