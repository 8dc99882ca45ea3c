import { setTimeout } from 'node:timers/promises';
import type { Connection } from '../../database/connection';
import { openEngine } from '../../database/engine';
import { runSources } from '../../database/run';
import { connectServer, installShim } from '../../database/server';
import { resolveParameters } from '../../database/server/parameters';
import { messageOf } from '../../errors';
import { disconnect } from '../../runtime-shims/cancel';
import type { SourceFile } from '../../source';
import { Conversions } from './conversion';
import { heedingClients } from './conversion/convert';
import { findDatabase } from './databases';
import type { Backend, BackendOptions, Login, LoginResult } from './model';
import { FORGET_SESSION, GatewaySession } from './session';

/** Where the sessions' connections come from. */
interface Engine {
  /** Throws if the login is refused. */
  connect(login: Login): Promise<Connection>;
  release(connection: Connection): Promise<void>;
  /** Cuts the connections that are left, whatever they wait for. */
  close(): Promise<void>;
}

/** A refusal whose reason the client may be told. */
class Refused extends Error {}

/** A client that has just left may not have been noticed yet. */
const WAIT_FOR_TURN_MS = 2000;
/** The sessions' time to cancel and roll back. */
const WAIT_FOR_CLOSE_MS = 2000;

export async function openBackend(options: BackendOptions): Promise<Backend> {
  const { target, compile } = options;
  const engine = 'url' in target ? server(target.url) : await embedded(target.sources, options);
  const conversions = new Conversions({ ...compile, temporaryProcedures: true }, options);
  const sessions = new Set<GatewaySession>();

  async function open(login: Login): Promise<GatewaySession> {
    // PostgreSQL's start-up message ends each of its fields with a zero, and `pg` takes no name for the process's own.
    if (login.user === '' || `${login.user}${login.password}`.includes('\0')) throw new Error('the name is not valid');
    const connection = await engine.connect(login);
    try {
      const database = await findDatabase(login.database?.replaceAll('\0', '') || undefined, connection, compile);
      if (!database) throw new Refused(`Cannot open database '${login.database}' requested by the login.`);
      const session: GatewaySession = new GatewaySession(connection, conversions, login, database, () => {
        sessions.delete(session);
        return engine.release(connection);
      });
      await session.start();
      sessions.add(session);
      return session;
    } catch (error) {
      await engine.release(connection);
      throw error;
    }
  }

  return {
    async logIn(login): Promise<LoginResult> {
      try {
        return { session: await open(login), messages: [] };
      } catch (error) {
        const refusal = { kind: 'message', severity: 14, state: 1, line: 1 } as const;
        const reason =
          error instanceof Refused ? [{ ...refusal, number: 4060, severity: 11, text: error.message }] : [];
        const messages = [...reason, { ...refusal, ...compile.dialect.errors.loginFailed(login.user) }];
        return { messages, reason: messageOf(error).replace(/\p{Cc}/gu, ' ') };
      }
    },
    async close(): Promise<void> {
      const closed = Promise.allSettled([...sessions].map((session) => session.close()));
      await Promise.race([closed, setTimeout(WAIT_FOR_CLOSE_MS, undefined, { ref: false })]);
      await engine.close();
      await closed;
    },
  };
}

function server(url: string): Engine {
  // A URL that is no good stops the gateway, and not each login.
  resolveParameters(url);
  const open = new Set<Connection>();
  const release = (connection: Connection): Promise<void> => connection.close().finally(() => open.delete(connection));
  return {
    async connect({ user, password, application }) {
      const connection = await connectServer(url, {
        as: { user, password, application: application?.replaceAll('\0', '') },
      });
      open.add(connection);
      await installShim(connection).catch(async (error: unknown) => {
        await release(connection);
        throw new Error(`${messageOf(error)}. Its owner must log in, or install the converted code, first`);
      });
      return connection;
    },
    release,
    async close() {
      await Promise.all([...open].map(({ client }) => disconnect(client)));
    },
  };
}

/** The engine has one session, which each client gets in turn, whatever its name and password. */
async function embedded(sources: readonly SourceFile[], { compile, onWarning }: BackendOptions): Promise<Engine> {
  const connection = await openEngine({ kind: 'embedded' });
  let place = '';
  try {
    for await (const event of runSources(sources, heedingClients(compile), connection)) {
      if (event.type === 'batch') place = `${event.file}:${event.line}`;
      if (event.type === 'error') onWarning?.(`${place}: Msg ${event.number}: ${event.text}`);
      if (event.type === 'diagnostic' && event.level === 'manual')
        onWarning?.(`${event.file}:${event.line}: ${event.message} [${event.code}]`);
    }
    await connection.query(FORGET_SESSION);
  } catch (error) {
    await connection.close();
    throw error;
  }
  let turn: { readonly ended: Promise<void>; end(): void } | undefined;
  return {
    async connect() {
      if (turn) await Promise.race([turn.ended, setTimeout(WAIT_FOR_TURN_MS, undefined, { ref: false })]);
      if (turn) throw new Refused('The embedded engine serves one connection at a time.');
      let end = (): void => undefined;
      turn = { ended: new Promise((resolve) => (end = resolve)), end: () => end() };
      return connection;
    },
    async release() {
      const ending = turn;
      await connection
        .query('ROLLBACK')
        .then(() => connection.query(FORGET_SESSION))
        .catch(() => undefined);
      turn = undefined;
      ending?.end();
    },
    close: () => connection.close(),
  };
}
