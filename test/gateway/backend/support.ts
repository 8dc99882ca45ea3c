import { compileOptions, type Options } from '../../../src/api/options';
import type { SqlType } from '../../../src/dialect/types';
import { openBackend } from '../../../src/gateway/backend';
import type {
  Backend,
  ClientSession,
  Login,
  Parameter,
  Request,
  ResponseEvent,
  Unconverted,
} from '../../../src/gateway/backend/model';
import { useDatabase } from '../../support/database';
import { ask } from '../../support/served';

/** A back end to an empty database of the server, for each test. */
export function useBackend(options: Options = {}) {
  const database = useDatabase();
  const log: Unconverted[] = [];
  const warnings: string[] = [];
  let backend: Backend;
  beforeEach(async () => {
    log.length = warnings.length = 0;
    backend = await openBackend({
      compile: compileOptions(options),
      target: { url: database.url },
      onUnconverted: (batch) => log.push(batch),
      onWarning: (text) => warnings.push(text),
    });
  });
  afterEach(() => backend.close());
  const logIn = (login: Partial<Login> = {}) => {
    const { username, password } = new URL(database.url);
    return backend.logIn({ user: decodeURIComponent(username), password: decodeURIComponent(password), ...login });
  };
  return {
    database,
    log,
    warnings,
    logIn,
    async connect(login: Partial<Login> = {}) {
      const { session, messages } = await logIn(login);
      if (!session) throw new Error(messages[0].text);
      return session;
    },
  };
}

export const scalar = (type: SqlType, value: string | null, rest = {}): Parameter => ({
  kind: 'scalar',
  type,
  value,
  ...rest,
});

function brief(event: ResponseEvent): string[] {
  switch (event.kind) {
    case 'columns':
      return [];
    case 'rows':
      return event.rows.map((row) => row.map((value) => value ?? 'NULL').join('|'));
    case 'compute-row':
      return [`compute ${event.compute}: ${event.values.join('|')}`];
    case 'done':
      return [
        [event.inProcedure && 'inner', event.command, event.count, event.failed && 'failed']
          .filter((each) => each === 0 || each)
          .join(' '),
      ];
    case 'message':
      return [event.severity > 10 ? `Msg ${event.number}, line ${event.line}` : event.text];
    case 'status':
      return [`status ${event.value}`];
    case 'outputs':
      return event.outputs.map(({ position, value }) => `output ${position}: ${value}`);
    case 'parameters':
      return event.parameters.map(({ type }) => `parameter ${type.base}`);
    case 'environment':
      return [`${event.what} ${event.to}`];
  }
}

/** A line for each row and each other event of the requests, but for their columns. */
export async function answers(session: ClientSession, ...requests: (Request | string)[]): Promise<string[]> {
  const lines: string[] = [];
  for (const request of requests) lines.push(...(await ask(session, request)).flatMap(brief));
  return lines;
}

export async function rowsOf(session: ClientSession, request: Request | string) {
  const events = await ask(session, request);
  return events.flatMap((event) =>
    event.kind === 'rows'
      ? event.rows
      : event.kind === 'message' && event.severity > 10
        ? [[`Msg ${event.number}`]]
        : [],
  );
}
