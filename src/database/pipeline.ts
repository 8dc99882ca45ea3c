import { LRUCache } from 'lru-cache';
import type { Client, Submittable } from 'pg';
import { serialize } from 'pg-protocol';
import type { Row } from './connection';

/** One statement of a pipeline. */
export interface Command {
  readonly sql: string;
  readonly values?: readonly (string | null)[];
  readonly onRow?: (row: Row) => void;
}

export interface Piped {
  /** The row count of each command that completed. */
  readonly counts: readonly number[];
  /** What stopped the next one. The rest were skipped. */
  readonly error?: Error;
}

/** Each holds a plan in PostgreSQL's memory. */
const MOST_PREPARED = 200;

/** No two pipelines use the same name, since one can follow another on a connection. */
let prepared = 0;

const EXECUTE = serialize.execute();
const SYNC = serialize.sync();

/**
 * Sends several statements in one round trip, each prepared once for the connection. Unless one of them begins a
 * transaction, they commit together. `pg` itself waits for each statement's answer before it sends the next.
 */
export class Pipeline {
  private readonly unused: string[] = [];
  private readonly names = new LRUCache<string, string>({
    max: MOST_PREPARED,
    dispose: (name) => void this.unused.push(name),
  });

  constructor(private readonly client: Client) {}

  send(commands: readonly Command[]): Promise<Piped> {
    const messages: Buffer[] = this.unused.splice(0).map((name) => serialize.close({ type: 'S', name }));
    const fresh: string[] = [];
    for (const { sql, values } of commands) {
      let statement = this.names.get(sql);
      if (statement === undefined) {
        statement = `tsql2pg ${++prepared}`;
        this.names.set(sql, statement);
        fresh.push(sql);
        messages.push(serialize.parse({ name: statement, text: sql }));
      }
      messages.push(serialize.bind({ statement, values: values as (string | null)[] | undefined }), EXECUTE);
    }
    messages.push(SYNC);

    return new Promise((resolve) => {
      const counts: number[] = [];
      // These are the methods by which `pg` hands the server's messages to its running query.
      const query = {
        submit: () => void this.client.connection.stream.write(Buffer.concat(messages)),
        handleDataRow: ({ fields }: { fields: Row }) => commands[counts.length]?.onRow?.(fields),
        handleCommandComplete: ({ text }: { text: string }) =>
          void counts.push(Number(text.slice(text.lastIndexOf(' '))) || 0),
        handleReadyForQuery: () => resolve({ counts }),
        handleError: (error: Error) => {
          // These may not have been prepared, and the one that failed may no longer fit its tables.
          for (const sql of [...fresh, commands[counts.length]?.sql ?? '']) this.names.delete(sql);
          resolve({ counts, error });
        },
      };
      this.client.query(query satisfies Submittable);
    });
  }
}
