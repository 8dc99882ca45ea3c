import { compileOptions, type Options } from '../../src/api/options';
import type { RunEvent } from '../../src/database/run';
import { openBackend } from '../../src/gateway/backend';
import type { ClientSession, Request, ResponseEvent } from '../../src/gateway/backend/model';
import { splitBatches } from '../../src/parse/batches';
import type { TestDatabase } from './database';

export async function ask(session: ClientSession, request: Request | string): Promise<ResponseEvent[]> {
  const events: ResponseEvent[] = [];
  await session.execute(typeof request === 'string' ? { kind: 'batch', text: request } : request, (event) => {
    events.push(event);
    return undefined;
  });
  return events;
}

/** Sends a script's batches one by one to the gateway's back end, and gives what `run` would show of the answers. */
export async function runServed(database: TestDatabase, sql: string, options: Options = {}): Promise<RunEvent[]> {
  const compile = compileOptions(options);
  const backend = await openBackend({ compile, target: { url: database.url } });
  try {
    const { username: user, password } = new URL(database.url);
    const { session, messages } = await backend.logIn({ user, password });
    if (!session) throw new Error(messages[0].text);
    const events: ResponseEvent[] = [];
    for (const { start, end, repeat } of splitBatches(sql, compile.dialect.syntax).batches)
      for (let time = 0; time < repeat; time++) events.push(...(await ask(session, sql.slice(start, end))));
    return asRunEvents(events);
  } finally {
    await backend.close();
  }
}

function asRunEvents(events: readonly ResponseEvent[]): RunEvent[] {
  const shown: RunEvent[] = [];
  let columns: (ResponseEvent & { kind: 'columns' }) | undefined;
  let rows: (string | null)[][] | undefined;
  const open = (labels: string[]) => {
    rows = [];
    shown.push({ type: 'rows', columns: labels, types: [], orderBy: [], rows });
    return rows;
  };
  for (const event of events) {
    if (event.kind === 'columns') open((columns = event).columns.map(({ label }) => label));
    if (event.kind === 'rows') {
      const isGuid = (at: number) => columns?.columns[at].type.base === 'uniqueidentifier';
      const target = rows ?? open(columns?.columns.map(({ label }) => label) ?? []);
      for (const row of event.rows)
        target.push(
          row.slice(0, columns?.columns.length).map((value, at) => (value && isGuid(at) ? value.toUpperCase() : value)),
        );
    }
    if (event.kind === 'compute-row') {
      open(columns?.computes[event.compute].aggregates.map(({ operator }) => operator) ?? []).push([...event.values]);
      rows = undefined;
    }
    if (event.kind !== 'message') continue;
    const { number, severity, text } = event;
    if (severity > 10 || number === 266) shown.push({ type: 'error', number, severity, text });
    else if (number === 0 && severity === 0) shown.push({ type: 'message', text });
  }
  return shown;
}
