import { once } from 'node:events';
import { Connection, type ConnectionConfiguration, Request } from 'tedious';

type DataType = Parameters<Request['addParameter']>[1];
export type Argument = [
  name: string,
  type: DataType,
  value: unknown,
  options?: { output?: boolean; length?: number; precision?: number; scale?: number },
];

export interface Target {
  port: number;
  user?: string;
  password?: string;
}

/** tedious, with promises. By its own default it encrypts everything. */
export class Client {
  constructor(readonly connection: Connection) {}

  static async connect(
    { port, user = 'ann', password = 'x' }: Target,
    options: ConnectionConfiguration['options'] = {},
  ) {
    const connection = new Connection({
      server: '127.0.0.1',
      authentication: { type: 'default', options: { userName: user, password } },
      options: {
        port,
        serverName: 'localhost',
        trustServerCertificate: true,
        connectTimeout: 50_000,
        requestTimeout: 50_000,
        ...options,
      },
    });
    connection.on('error', () => undefined);
    await new Promise<void>((resolve, reject) => connection.connect((error) => (error ? reject(error) : resolve())));
    return new Client(connection);
  }

  batch(text: string) {
    return this.send(text, [], (request) => this.connection.execSqlBatch(request));
  }

  /** By `sp_executesql`. */
  query(text: string, ...args: Argument[]) {
    return this.send(text, args, (request) => this.connection.execSql(request));
  }

  call(name: string, ...args: Argument[]) {
    return this.send(name, args, (request) => this.connection.callProcedure(request));
  }

  /** Gives the count of rows. */
  load(table: string, columns: [string, DataType, object?][], rows: Iterable<unknown[]>, options = {}) {
    return new Promise<number | undefined>((resolve, reject) => {
      const load = this.connection.newBulkLoad(table, options, (error, count) =>
        error ? reject(error) : resolve(count),
      );
      for (const [name, type, facts] of columns) load.addColumn(name, type, { nullable: true, ...facts });
      this.connection.execBulkLoad(load, rows);
    });
  }

  /** For the methods of tedious's that take a callback first. */
  do(
    method: 'beginTransaction' | 'commitTransaction' | 'rollbackTransaction' | 'saveTransaction' | 'reset',
    ...args: unknown[]
  ) {
    return new Promise<void>((resolve, reject) =>
      (this.connection[method] as (...all: unknown[]) => void)(
        (error?: Error) => (error ? reject(error) : resolve()),
        ...args,
      ),
    );
  }

  async close() {
    if (this.connection.closed) return;
    const ended = once(this.connection, 'end');
    this.connection.close();
    await ended;
  }

  private async send(text: string, args: Argument[], start: (request: Request) => void) {
    const answer = {
      rows: [] as unknown[][],
      types: [] as string[],
      counts: [] as number[],
      messages: [] as string[],
      errors: [] as number[],
      outputs: {} as Record<string, unknown>,
      status: undefined as number | undefined,
      /** tedious's own name for what went wrong. */
      code: undefined as string | undefined,
    };
    const onInfo = ({ message }: { message: string }) => answer.messages.push(message);
    const onError = ({ number }: { number: number }) => answer.errors.push(number);
    const onDone = (count?: number) => count !== undefined && answer.counts.push(count);
    this.connection.on('infoMessage', onInfo).on('errorMessage', onError);
    answer.code = await new Promise((resolve) => {
      const request = new Request(text, (error) => resolve((error as { code?: string } | undefined)?.code));
      for (const [name, type, value, options] of args) {
        if (options?.output) request.addOutputParameter(name, type, value, options);
        else request.addParameter(name, type, value, options);
      }
      request.on('columnMetadata', (columns) => (answer.types = Object.values(columns).map(({ type }) => type.name)));
      request.on('row', (row: { value: unknown }[]) => answer.rows.push(row.map(({ value }) => value)));
      request.on('returnValue', (name, value) => (answer.outputs[name] = value));
      request.on('done', onDone).on('doneInProc', onDone);
      request.on('doneProc', (_count, _more, status) => (answer.status = status));
      start(request);
    });
    this.connection.off('infoMessage', onInfo).off('errorMessage', onError);
    return answer;
  }
}
