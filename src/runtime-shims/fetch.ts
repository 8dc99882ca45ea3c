import type { ClientBase, FieldDef, Query, QueryArrayConfig, QueryArrayResult } from 'pg';
import type { Row } from './types';

type Texts = (string | null)[];

export const AS_TEXT = { getTypeParser: () => (text: string) => text };

const MOST_LINES_KEPT = 100;

type QueryClass = new (config: QueryArrayConfig, callback: (error?: Error | null) => void) => Query;

/**
 * Runs `text`, and makes a row of each line as it arrives. If `pg` kept the lines until the end, they would outlive the
 * young heap, where collecting them is cheap.
 */
export function fetchRows(
  client: ClientBase,
  text: string,
  readerFor: (fields: readonly FieldDef[]) => (texts: Texts) => Row,
): Promise<Row[]> {
  // The application may have its own copy of `pg`.
  const { Query } = client.constructor as unknown as { Query: QueryClass };
  return new Promise((resolve, reject) => {
    const rows: Row[] = [];
    let read: ((texts: Texts) => Row) | undefined;
    let failure: unknown;
    const query = new Query({ text, rowMode: 'array', types: AS_TEXT }, (error) =>
      error || failure ? reject(error ?? failure) : resolve(rows),
    );
    query.on('row', (texts: Texts, built) => {
      const result = built as QueryArrayResult;
      if (result.rows.length >= MOST_LINES_KEPT) result.rows = [];
      try {
        rows.push((read ??= readerFor(result.fields))(texts));
      } catch (error) {
        // Thrown from here, it would end the process.
        failure ??= error;
      }
    });
    client.query(query);
  });
}
