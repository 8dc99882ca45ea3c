import type { FieldDef, QueryArrayResult } from 'pg';
import { quoteIdentifier } from '../emit/quoting';
import type { Lease } from './connections';
import { AS_TEXT, fetchRows } from './fetch';
import { NoticeDecoder, type RowsEvent, type ServerNotice } from './notices';
import { Signature } from './signature';
import {
  type Arguments,
  CallError,
  type CallOptions,
  type CallResult,
  type Procedure,
  type ResultSet,
  type Row,
  type SourceError,
} from './types';
import { parserOf, rowReader } from './values';

type Texts = QueryArrayResult<(string | null)[]>;

/** The SQL around a call. */
interface Bracket {
  readonly open: string;
  readonly close: string;
  readonly undo: string;
}

const listen = (mode: string, isLocal: boolean): string => `SELECT set_config('tsql.listen', '${mode}', ${isLocal})`;

const OWN_TRANSACTION: Bracket = { open: `BEGIN; ${listen('errors', true)}`, close: 'COMMIT', undo: 'ROLLBACK' };

/** Converted code knows that its caller has a transaction open by that transaction having an id. */
const JOINED: Bracket = {
  open: `SELECT pg_current_xact_id() WHERE NOT pg_is_in_recovery(); SAVEPOINT tsql_call; ${listen('errors', true)}`,
  close: `${listen('', true)}; RELEASE tsql_call`,
  undo: 'ROLLBACK TO tsql_call; RELEASE tsql_call',
};

/** A real commit closes cursors, so here rows come as notices. */
const NO_TRANSACTION: Bracket = { open: listen('rows', false), close: listen('', false), undo: listen('', false) };

const ROWS_PER_CALLBACK = 1000;
const ROWS_PER_FETCH = 2000;
const MOST_FETCHES_AT_ONCE = 64;
const REFUSED_BY_TRIGGER = 'TS002';

/** One call of a procedure, from the start of its transaction to the end. */
export class Call {
  private readonly messages: string[] = [];
  private readonly errors: SourceError[] = [];
  private readonly resultSets: ResultSet[] = [];
  private readonly noticedRows: RowsEvent[] = [];
  /** What `onRows` threw is not ours to explain, even if it is an error of another connection's. */
  private callbackFailed = false;

  constructor(
    private readonly lease: Lease,
    private readonly procedure: Procedure,
    private readonly options: CallOptions,
  ) {}

  async run(args: Arguments): Promise<CallResult> {
    const { lease, resultSets, messages, errors } = this;
    const bracket = await this.chooseBracket();
    const decoder = new NoticeDecoder();
    const onNotice = (notice: ServerNotice): void => {
      const event = decoder.decode(notice);
      if (event?.type === 'rows') this.noticedRows.push(event);
      else if (event?.type === 'message' || event?.type === 'notice') messages.push(event.text);
      else if (event?.type === 'error') {
        const { number, severity, text, data } = event;
        errors.push({ number, severity, text, ...(data && { data }) });
      }
    };
    lease.client.on('notice', onNotice);
    lease.isClean = false;
    let signature = new Signature(this.procedure);
    try {
      const opened = await this.query(
        `${bracket.open}; SELECT tsql.result_count(), ${Signature.query(this.procedure)}`,
      );
      const [earlier, description] = opened.rows[0] ?? [];
      signature = new Signature(this.procedure, description);
      const { text, values } = signature.statement(args);
      const { fields, rows } = await this.query(text, values);
      await this.readResultSets(Number(earlier));
      await this.query(bracket.close);
      lease.isClean = true;
      return { ...signature.outcome(fields, rows[0] ?? []), resultSets, messages, errors };
    } catch (error) {
      throw await this.recover(error, bracket, signature);
    } finally {
      lease.client.off('notice', onNotice);
    }
  }

  /** Gives the last statement's result. */
  private async query(text: string, values?: unknown[]): Promise<Texts> {
    const results: Texts | Texts[] = await this.lease.client.query({ text, values, rowMode: 'array', types: AS_TEXT });
    return Array.isArray(results) ? (results.at(-1) as Texts) : results;
  }

  private async chooseBracket(): Promise<Bracket> {
    if (this.procedure.realCommits) return NO_TRANSACTION;
    if (this.lease.isPooled) return OWN_TRANSACTION;
    // A local setting outlives its statement only inside a transaction. Older releases of `pg` cannot tell us.
    await this.query(`SELECT set_config('tsql.in_transaction', 'yes', true)`);
    const { rows } = await this.query(`SELECT current_setting('tsql.in_transaction')`);
    return rows[0]?.[0] === 'yes' ? JOINED : OWN_TRANSACTION;
  }

  /** The `earlier` result sets of the caller's transaction stay the caller's. */
  private async readResultSets(earlier: number): Promise<void> {
    for (const { columns, types, rows } of this.noticedRows) {
      const parsers = types.map((type) => parserOf(type));
      await this.deliver(this.begin(columns), rows.map(rowReader(columns, parsers)));
    }
    const listed = await this.query(`SELECT cursor, to_json(labels), to_json(types) FROM tsql.results(${earlier})`);
    for (const [cursor, labels, types] of listed.rows) {
      await this.readCursor(cursor ?? '', JSON.parse(labels ?? '[]'), JSON.parse(types ?? '[]'));
    }
  }

  private async readCursor(name: string, labels: string[], types: string[]): Promise<void> {
    const resultSet = this.begin(labels);
    const [cursor, size] = [quoteIdentifier(name), this.options.onRows ? ROWS_PER_CALLBACK : ROWS_PER_FETCH];
    const readerFor = (fields: readonly FieldDef[]): ReturnType<typeof rowReader> =>
      rowReader(
        labels,
        fields.map((field, index) => parserOf(types[index], field.dataTypeID)),
      );
    // The server sends nothing until a FETCH is complete. Given several at once, it works on one while we read the last.
    for (let fetches = 1, more = true; more;) {
      const rows = await fetchRows(this.lease.client, `FETCH ${size} FROM ${cursor};`.repeat(fetches), readerFor);
      await this.deliver(resultSet, rows);
      more = rows.length === size * fetches;
      if (!this.options.onRows) fetches = Math.min(2 * fetches, MOST_FETCHES_AT_ONCE);
    }
    if (!this.lease.isPooled) await this.query(`CLOSE ${cursor}`);
  }

  private begin(labels: readonly string[]): ResultSet {
    const resultSet = { labels, rows: [] };
    this.resultSets.push(resultSet);
    return resultSet;
  }

  private async deliver(resultSet: ResultSet, rows: Row[]): Promise<void> {
    const { onRows } = this.options;
    if (!onRows) for (const row of rows) resultSet.rows.push(row);
    else if (rows.length > 0) {
      this.lease.isInCallback = this.callbackFailed = true;
      try {
        await onRows(rows, this.resultSets.length - 1, resultSet.labels);
        this.callbackFailed = false;
      } finally {
        this.lease.isInCallback = false;
      }
    }
  }

  /** Undoes the call, and gives what to throw. If the connection cannot do even that, the first error is the news. */
  private async recover(error: unknown, bracket: Bracket, signature: Signature): Promise<unknown> {
    const isOurs = !this.callbackFailed;
    // After a client-side timeout the statement is still running. A pool has other connections.
    if (isOurs && !isServerError(error) && this.lease.isPooled) return error;
    try {
      await this.query(bracket.undo);
      this.lease.isClean = true;
      return isOurs && isServerError(error) ? await this.explain(error, signature, bracket === JOINED) : error;
    } catch {
      return error;
    }
  }

  private async explain(cause: ServerError, { explainer }: Signature, isJoined: boolean): Promise<CallError> {
    const byTrigger = cause.code === REFUSED_BY_TRIGGER;
    const [message = '', state = ''] = byTrigger ? cause.message.split(/\n(?=\{.*\}$)/) : [cause.message];
    const explained = await this.query(`SELECT * FROM ${explainer}($1, $2)`, [cause.code, message]);
    const [number, severity, text, ends] = explained.rows[0] ?? [];
    // A trigger that rolls back has said why already.
    const reason = byTrigger ? this.errors.at(-1) : undefined;
    const error = reason ?? { number: Number(number), severity: Number(severity), text: text ?? message };
    if (!reason) this.errors.push(error);

    // The source server would have rolled the caller's work back too, so the caller must not be able to commit it.
    const endsTransaction = byTrigger
      ? !state.includes('"whole_transaction": false')
      : ends === 'transaction' || error.number === 266 || cause.code.startsWith('40');
    const aborts = isJoined && endsTransaction;
    if (aborts) await this.query('SELECT tsql.fail($1, $2)', [error.number, error.text]).catch(() => undefined);
    return new CallError(error, this.errors, this.messages, aborts, cause);
  }
}

interface ServerError extends Error {
  readonly code: string;
}

function isServerError(error: unknown): error is ServerError {
  return typeof error === 'object' && error !== null && 'severity' in error && 'code' in error;
}
