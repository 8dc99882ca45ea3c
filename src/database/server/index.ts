import { StartError, messageOf } from '../../errors';
import { applySettings, STANDARD_SETTINGS } from '../../runtime-shims/settings';
import { ClientConnection, isDatabaseError, type Connection } from '../connection';
import { readShim } from '../../shims/script';
import { type Resolved, resolveParameters } from './parameters';

/** Only some users may choose the language of PostgreSQL's messages. Error numbers do not depend on it. */
const PREFER_ENGLISH = `SELECT set_config('lc_messages', 'C', false) WHERE has_parameter_privilege('lc_messages', 'SET')`;
const OLDEST_VERSION = 15;

export interface Credentials {
  readonly user: string;
  readonly password: string;
  readonly application?: string;
}

interface ConnectOptions {
  /** Another database of the server, to be opened with the login that the URL's own has. */
  readonly database?: string;
  /** A login to use in the place of the URL's, the environment's and the password file's. */
  readonly as?: Credentials;
  /** Runs when the connection is closed. */
  readonly release?: () => Promise<unknown>;
}

/** Connects as psql would with this URL and environment. */
export async function connectServer(url: string, { database, as, release }: ConnectOptions = {}): Promise<Connection> {
  const given = resolveParameters(url);
  const parameters = as ? withCredentials(given, as) : given;
  const { logIn } = await import('./login');
  const connection = new ClientConnection(await logIn(parameters, database), release);
  try {
    const { rows } = await connection.query(`${applySettings(STANDARD_SETTINGS, 'session')}; SHOW server_version_num`);
    const version = Math.floor(Number(rows[0]?.[0]) / 10_000);
    if (version < OLDEST_VERSION) throw new Error(`it is version ${version}, and ${OLDEST_VERSION} or later is needed`);
    await connection.query(PREFER_ENGLISH);
    return connection;
  } catch (error) {
    await connection.client.end();
    throw new StartError(`Cannot use the PostgreSQL server: ${messageOf(error)}`);
  }
}

/** A client certificate would stand for a password too, so none is sent. */
function withCredentials(parameters: Resolved, { user, password, application }: Credentials): Resolved {
  const own = { user, password, application_name: application ?? parameters.application_name };
  return { ...parameters, ...own, sslcertmode: 'disable' };
}

/** Installs schema `tsql`, unless this very script is what the database has. Then a user who does not own it can connect too. */
export async function installShim(connection: Connection): Promise<void> {
  const { sql, stamp } = readShim();
  const { rows } = await connection.query(`SELECT obj_description(to_regnamespace('tsql'), 'pg_namespace')`);
  if (rows[0]?.[0] === stamp) return;
  const script = `SELECT pg_advisory_xact_lock(hashtext('tsql2pg shim'));\n${sql}`;
  try {
    await connection.query(script);
  } catch (error) {
    if (!isDatabaseError(error)) throw error;
    const line =
      error.position && script.slice(script.lastIndexOf('\n', Number(error.position) - 1) + 1).split('\n', 1)[0];
    throw new StartError(`Cannot install schema tsql: ${error.message}${line ? `, at: ${line.trim()}` : ''}`);
  }
}
