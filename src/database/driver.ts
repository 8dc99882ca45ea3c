import { setTimeout } from 'node:timers/promises';
import type { Dialect } from '../dialect';
import { quoteString } from '../emit/quoting';
import { messageOf, StartError } from '../errors';
import { cancelStatement } from '../runtime-shims/cancel';
import type { ErrorEvent, Value } from '../runtime-shims/notices';
import { isStatementError } from '../runtime-shims/queries';
import { currentSettings, IS_POOLED, NEEDS_OWN_CONNECTION } from '../runtime-shims/settings';
import type { DirectForm } from '../session/direct';
import { argumentKey, type BatchInput, returnedKey, STRING_REQUEST, type StringCall } from '../transform/routines';
import { type BatchState, STATE, stateFrom } from './batch-state';
import { type Connection, type DatabaseError, isDatabaseError, type QueryResult, type Row } from './connection';
import { type Command, Pipeline } from './pipeline';

const IS_OVER = `tsql.kept('step') IS NULL OR (tsql.aborted() AND tsql.state('tsql.thrown') IS NULL)`;

/** SQL Server's work at the end of a batch. The flag is read first, because that clears it after an error that ends only its scope. */
const endBatch = (when: string): string =>
  `CASE WHEN ${when} THEN tsql.aborted() END, CASE WHEN ${when} THEN tsql.end_microsoft_batch()::text END`;

/** What `use`, `setuser` and `set` change outside `tsql.snapshot`. PostgreSQL's ROLLBACK undoes it, and the source's does not. */
const READ_SETTINGS = `SELECT tsql.snapshot(), ${currentSettings([
  'search_path',
  'role',
  'lock_timeout',
  'tsql.database',
  'tsql.listen',
  'tsql.roles_off',
  'tsql.clientname',
  'tsql.clienthostname',
  'tsql.clientapplname',
])}`;

/** The rollback may have undone the role's creation. */
const writeSettings = (settings: Value | undefined): string => `
  SELECT set_config(key, value, false) FROM json_each_text(${literal(settings)})
  WHERE value IS NOT NULL AND (key <> 'role' OR value = 'none' OR value IN (SELECT rolname FROM pg_roles))`;

const READ_STATE = `SELECT ${STATE}`;

/** Fails, and so skips the COMMIT that was sent behind it, in the rare case that a call has left a transaction to deal with. */
const READ_SETTLED_STATE = `${READ_STATE}, CASE WHEN tsql.trancount() > 0 OR tsql.must_undo() THEN tsql.fail(266, 'The transaction goes on.') END`;

/** Makes converted code send its output as notices, and know that its caller is a batch. */
export const LISTEN = `SELECT tsql.listen(true), tsql.set_for_client('tsql.batch', 'on')`;

const CANCEL_PAUSE_MS = 100;

/** An error with which the source server would refuse a whole batch. */
export interface Refusal {
  readonly number: number;
  readonly text: string;
}

/** An `exec (…)` or `sp_executesql` that a batch has reached. */
export interface StringRequest extends StringCall {
  readonly text: string;
  readonly declaration: string | undefined;
  readonly values: readonly Value[];
}

/** A string of `sp_executesql` with no list of parameters can take no arguments. */
export function inputOf({ isProcedure, declaration, arguments: given }: StringRequest): BatchInput {
  return { declaration: isProcedure ? (declaration ?? '') : undefined, arguments: given };
}

export interface DriverHooks {
  /** Converts the text and runs it by this driver, as it would a batch. Gives the error that ended it, as `execute` does. */
  runString?(request: StringRequest): Promise<ErrorEvent | undefined>;
  /** The source's outermost transaction has begun or ended. */
  onTransaction?(change: 'begin' | 'commit' | 'rollback'): void;
}

/** How one run of a block ended. */
interface Entry {
  readonly state: BatchState;
  readonly failure?: ErrorEvent;
  readonly isPaused: boolean;
  readonly isAborted: boolean;
  readonly request?: string;
}

/**
 * Executes batches. A batch is a DO block, which cannot commit or roll back. So at a transaction statement it saves its
 * variables and returns ("pauses"); the driver sends the real COMMIT, ROLLBACK or SAVEPOINT, and runs the block again from
 * there. It pauses for a string too, which then runs as a batch inside it. Between batches, PostgreSQL has a transaction
 * open only if the source would.
 */
export class Driver {
  /** Whether the last batch rolled the source's transaction back, and whether it left one open. */
  outcome = { rolledBack: false, isOpen: false };
  /** As the last batch left it. */
  state = stateFrom([]);
  /** Until its owner clears this, a batch does not go on after a pause. */
  isCancelled = false;
  /** The client has gone, so whatever is not committed yet is rolled back. */
  isAbandoned = false;
  private isStarted = false;
  private hasTransaction = false;
  /** The last statement's savepoint is released only with the next, where no cancel can come between. */
  private hasSavepoint = false;
  /** The strings that are running, outermost first. */
  private readonly strings: StringRequest[] = [];
  private work: Promise<unknown> | undefined;
  private cancelling: Promise<void> | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly dialect: Dialect,
    private readonly hooks: DriverHooks = {},
    readonly pipeline = new Pipeline(connection.client),
  ) {}

  get isInString(): boolean {
    return this.strings.length > 0;
  }

  async start(): Promise<void> {
    const { rows } = await this.connection.query(`SELECT ${IS_POOLED}`);
    if (rows[0]?.[0] === 't') throw new StartError(`A script ${NEEDS_OWN_CONNECTION}`);
    await this.connection.query(LISTEN);
    this.isStarted = true;
  }

  /** A transaction that is left open is rolled back, as when isql disconnects. */
  async finish(): Promise<void> {
    if (!this.isStarted) return;
    const rollback = this.hasTransaction ? 'ROLLBACK;' : '';
    this.isStarted = this.hasTransaction = this.hasSavepoint = false;
    await this.connection.query(
      `${rollback} RESET search_path; SELECT tsql.listen(NULL), tsql.set_for_client('tsql.batch', '')`,
    );
  }

  /** Makes sure of a transaction of PostgreSQL's, for work that the next batch is to commit with its own. */
  async open(): Promise<void> {
    const opening = this.opening();
    if (opening) await this.connection.query(opening);
  }

  /** Stops the running statement. What came before it stands. */
  cancel(): void {
    this.isCancelled = true;
    const { work } = this;
    if (!work) return;
    const settled = work.catch(() => undefined);
    this.cancelling ??= (async () => {
      // The server ignores a cancel that arrives while it is still reading the statement.
      while (this.work === work && (await cancelStatement(this.connection.client)))
        await Promise.race([settled, setTimeout(CANCEL_PAUSE_MS, undefined, { ref: false })]);
    })();
  }

  /** Executes the parts of one batch. Gives the error that ended it, if the batch did not report that itself. */
  async execute(parts: readonly string[], values: readonly Value[] = []): Promise<ErrorEvent | undefined> {
    if (!this.isInString) this.outcome = { ...this.outcome, rolledBack: false };
    const given = Object.fromEntries(values.map((value, at) => [argumentKey(at), value]));
    for (const sql of parts) {
      const { failure, isAborted } = await this.executePart(sql, given);
      if (failure || isAborted || this.isCancelled) return failure;
    }
    return undefined;
  }

  /** Takes note of a batch that does not run, and gives its error. That of a string goes to its caller's CATCH, if any. */
  async refuse({ number, text }: Refusal): Promise<ErrorEvent | undefined> {
    const severity = [102, 137, 156].includes(number) ? 15 : 16;
    if (this.isInString)
      return this.execute([`SELECT tsql.set_last_error(tsql.signal(${number}, ${severity}, 1, ${literal(text)}))`]);
    this.state = { ...this.state, error: number };
    return { type: 'error', number, text, severity };
  }

  /** What the last batch left in these output parameters. One that it did not reach keeps its value. */
  async returned(values: readonly Value[], places: readonly number[]): Promise<Value[]> {
    const { rows } = await this.connection.query(`SELECT tsql.state('tsql.kept')`);
    const kept = JSON.parse(rows[0]?.[0] ?? '{}') as Record<string, string | undefined>;
    return places.map((at) => {
      const json = kept[returnedKey(at)];
      return (json === undefined ? values[at] : (JSON.parse(json) as Value[])[0]) ?? null;
    });
  }

  /**
   * Executes a batch of one statement with no block around it, in one round trip. Gives its row count, or else the
   * error of PostgreSQL's that has undone it, for `report`.
   */
  async executeDirect(
    form: DirectForm,
    values: readonly Value[],
    onRow: (row: Row) => void,
  ): Promise<number | DatabaseError> {
    const { isOpen } = this.outcome;
    const readsState = form.kind === 'call' && (isOpen || form.leavesState);
    const begins = !isOpen && form.kind === 'call' && form.mayLeaveTransaction;
    const commands: Command[] = [];
    if (this.hasSavepoint) commands.push({ sql: 'RELEASE SAVEPOINT batch' });
    if (isOpen) commands.push({ sql: 'SAVEPOINT batch' });
    if (begins) commands.push({ sql: 'BEGIN' });
    const first = commands.length;
    for (const { sql, places } of form.statements) {
      const isMain = commands.length === first + form.main;
      commands.push({ sql, values: places.map((place) => values[place] ?? null), onRow: isMain ? onRow : undefined });
    }
    let read: Row | undefined;
    const onState = (row: Row): void => void (read = row);
    if (begins)
      commands.push({ sql: 'SAVEPOINT called' }, { sql: READ_SETTLED_STATE, onRow: onState }, { sql: 'COMMIT' });
    else if (readsState) commands.push({ sql: READ_STATE, onRow: onState });

    const { counts, error } = await this.cancellable(this.pipeline.send(commands));
    this.hasSavepoint = isOpen;
    this.outcome.rolledBack = false;
    const isUnsettled = begins && error !== undefined && counts.length === commands.length - 2;
    if (isUnsettled)
      [read] = (
        await this.connection.query(`ROLLBACK TO SAVEPOINT called; RELEASE SAVEPOINT called; ${READ_STATE}`)
      ).rows;
    else if (error) {
      if (!isStatementError(error) || !isDatabaseError(error) || (isOpen && counts.length < first))
        throw new StartError(`Lost the connection to PostgreSQL: ${messageOf(error)}`);
      if (isOpen || begins) await this.connection.query(isOpen ? 'ROLLBACK TO SAVEPOINT batch' : 'ROLLBACK');
      return error;
    }
    const count = counts[first + form.main] ?? 0;
    if (!read) {
      const transtate = form.kind === 'change' && this.state.transtate !== '-1' ? '' : this.state.transtate;
      this.state.error = 0;
      this.state.rowCount = count;
      this.state.transtate = transtate;
      return count;
    }
    const state = stateFrom(read);
    if (form.kind !== 'call' || !form.returnsError) state.error = 0;
    this.hasTransaction = isOpen || isUnsettled;
    const mustEnd = this.hasTransaction && this.dialect.hasTryCatch && (state.isUnwinding || state.transtate === '-1');
    await this.settle(mustEnd ? await this.enter('', 'true') : { state, isPaused: false, isAborted: false });
    return count;
  }

  /** Executes a string as a whole batch. */
  async executeString(
    request: StringRequest,
  ): Promise<{ readonly failure?: ErrorEvent; readonly outputs: readonly Value[] }> {
    this.outcome = { ...this.outcome, rolledBack: false };
    await this.connection.query(`${this.opening()} ${this.starting({})}`);
    const { failure, outputs } = await this.runString(request);
    const end = await this.settle(await this.enter('', 'true'));
    return { failure: failure ?? end.failure, outputs };
  }

  /** Does the caller's own work in the place of a statement. It can be cancelled. An error of PostgreSQL's undoes it, and is given back for `report`. */
  async perform(work: () => Promise<void>): Promise<DatabaseError | undefined> {
    await this.connection.query(`${this.opening()} SAVEPOINT batch`);
    this.hasSavepoint = true;
    try {
      await this.cancellable(work());
      return undefined;
    } catch (error) {
      await this.connection.query('ROLLBACK TO SAVEPOINT batch');
      if (!isDatabaseError(error)) throw error;
      return error;
    }
  }

  /** A query that is asked often, and so is prepared. It must not be able to fail. */
  async ask(sql: string, values: readonly Value[]): Promise<Row | undefined> {
    let answer: Row | undefined;
    const { error } = await this.pipeline.send([{ sql, values, onRow: (row) => void (answer = row) }]);
    if (error) throw new StartError(`Lost the connection to PostgreSQL: ${messageOf(error)}`);
    return answer;
  }

  /** Reports the failure of a direct form, as the guard of its block would have. */
  report({ code, message, where }: DatabaseError, isCall: boolean): Promise<ErrorEvent | undefined> {
    const { shims, hasTryCatch } = this.dialect;
    const named = `unwind => true, context => ${literal(where)}${isCall && hasTryCatch ? ', calling => true' : ''}`;
    const caught = `tsql.${shims.caught}(${literal(code)}, ${literal(message)}, ${named})`;
    return this.execute([`SELECT tsql.set_last_row_count(0), tsql.set_last_error(${caught})`]);
  }

  private async executePart(sql: string, given: Readonly<Record<string, Value>>): Promise<Entry> {
    let before = this.starting(given);
    for (;;) {
      const entry = await this.settle(await this.enter(sql, IS_OVER, before));
      if (!entry.isPaused) return entry;
      before = '';
      const failure =
        entry.request === undefined ? undefined : (await this.runString(requestFrom(entry.request))).failure;
      if (failure || this.isCancelled)
        return this.settle({ ...(await this.enter('', 'true')), failure, isPaused: false });
    }
  }

  private starting(given: Readonly<Record<string, Value>>): string {
    const { error, rowCount, transtate } = this.state;
    return `SELECT tsql.start_batch(${literal(JSON.stringify(given))}, ${error || 0}, ${rowCount || 0}, ${literal(transtate)});`;
  }

  /** Runs the block once. `isOver` tells the end of the batch from a pause. */
  private async enter(sql: string, isOver: string, before = ''): Promise<Entry> {
    const { connection, dialect } = this;
    const read = (when: string): string => `
      SELECT ${dialect.hasTryCatch && !this.isInString ? endBatch(when) : 'NULL, NULL'},
        tsql.kept('step'), tsql.kept('${STRING_REQUEST}'), ${STATE}`;
    await connection.query(`${this.opening()} ${before} SAVEPOINT batch`);
    this.hasSavepoint = true;
    let failure: ErrorEvent | undefined;
    let result: QueryResult;
    try {
      const running = connection.query(`${sql}\n; ${read(isOver)}`);
      result = await (sql === '' ? running : this.cancellable(running));
    } catch (error) {
      if (!isDatabaseError(error)) throw error;
      failure = await this.undoFailed(error);
      result = await connection.query(read('true'));
    }
    const [endedScope, , step, request, ...rest] = result.rows[0] ?? [];
    const state = stateFrom(rest);
    // A callee can change any setting. Only a block that has strings is certain to overwrite the request as it pauses.
    const isString = typeof request === 'string' && sql.includes(`'${STRING_REQUEST}'`);
    return {
      state,
      failure,
      isPaused: step !== null && !state.hasEnded && !failure && isOver === IS_OVER,
      isAborted: endedScope === 't' || state.hasEnded || (this.isInString && state.isUnwinding),
      request: isString ? request : undefined,
    };
  }

  private async undoFailed(error: DatabaseError): Promise<ErrorEvent> {
    const { rows } = await this.connection.query(`
      ROLLBACK TO SAVEPOINT batch;
      SELECT number, severity, text, tsql.set_last_error(number), CASE ends WHEN 'transaction' THEN tsql.rollback_tran() END
      FROM tsql.${this.dialect.shims.source_error}(${literal(error.code)}, ${literal(error.message)})`);
    const [number, severity, text] = rows[0] ?? [];
    return { type: 'error', number: Number(number), severity: Number(severity), text: text ?? error.message };
  }

  /** Gives PostgreSQL the commit, rollback or savepoint that the state calls for. */
  private async settle(entry: Entry): Promise<Entry> {
    const { state, isPaused } = entry;
    const { undo, level } = state;
    const isOpening = isPaused && entry.request === undefined && undo === undefined;
    const commits = undo === undefined && (level === 0 || (isOpening && level === 1));
    const goesOn = isPaused || this.isInString || level > 0;
    this.state = state;
    if (undo !== undefined) await this.rollBack(undo, goesOn);
    else if (isOpening && level > 1) await this.connection.query(`${this.opening()} SAVEPOINT saved_${level}`);
    const failure = commits && this.hasTransaction ? await this.commit(goesOn) : undefined;

    const ends = this.outcome.isOpen && (undo === 1 || commits || level === 0);
    if (ends) this.hooks.onTransaction?.(undo === 1 || failure ? 'rollback' : 'commit');
    const isOpen = level > 0 && !failure;
    if (isOpen && (ends || !this.outcome.isOpen)) this.hooks.onTransaction?.('begin');
    this.outcome = { rolledBack: this.outcome.rolledBack || undo === 1 || !!failure, isOpen };
    return failure ? { ...entry, failure, isPaused: false } : entry;
  }

  /** It can fail, on a deferred constraint or to serialize. */
  private async commit(goesOn: boolean): Promise<ErrorEvent | undefined> {
    const { connection } = this;
    const snapshot = goesOn ? (await connection.query('SELECT tsql.snapshot()')).rows[0]?.[0] : undefined;
    this.hasTransaction = this.hasSavepoint = false;
    try {
      await connection.query(this.isAbandoned ? 'ROLLBACK' : 'COMMIT');
    } catch (error) {
      if (!isDatabaseError(error)) throw error;
      await connection.query('BEGIN; SAVEPOINT batch');
      const failure = await this.undoFailed(error);
      await connection.query('ROLLBACK');
      this.state = { ...this.state, error: failure.number, level: 0 };
      return failure;
    }
    if (goesOn) await connection.query(`${this.opening()} ${this.restoring(snapshot)}`);
    return undefined;
  }

  /** Level 1 is the whole transaction. */
  private async rollBack(level: number, goesOn: boolean): Promise<void> {
    const [snapshot, settings] = (await this.connection.query(READ_SETTINGS)).rows[0] ?? [];
    const command = level === 1 ? 'ROLLBACK; BEGIN' : `ROLLBACK TO SAVEPOINT saved_${level}`;
    const temporaries = `SELECT current_setting('tsql.temporaries', true)`;
    const { rows } = await this.connection.query(
      `${command}; ${writeSettings(settings)}; ${this.restoring(snapshot)}; ${temporaries}`,
    );
    this.state = { ...this.state, temporaries: rows[0]?.[0] ?? '' };
    this.hasSavepoint = false;
    this.hasTransaction = goesOn;
    if (!goesOn) await this.connection.query('COMMIT');
  }

  private restoring(snapshot: Value | undefined): string {
    const tries = '+'.repeat(this.strings.filter(({ isTried }) => isTried).length);
    return `SELECT tsql.restore(${literal(snapshot)}), set_config('tsql.undo', '', true), set_config('tsql.tries', '${tries}', true)`;
  }

  /** The commands that must come before the next savepoint. */
  private opening(): string {
    const commands = `${this.hasTransaction ? '' : 'BEGIN;'}${this.hasSavepoint ? 'RELEASE SAVEPOINT batch;' : ''}`;
    [this.hasTransaction, this.hasSavepoint] = [true, false];
    return commands;
  }

  /** A string is a scope of its own, as a procedure is. What the batch keeps for itself is set aside meanwhile. */
  private async runString(request: StringRequest): Promise<{ failure?: ErrorEvent; outputs: Value[] }> {
    const { connection, hooks } = this;
    const { isTried, isCaptured, values } = request;
    const entering = [`tsql.swap_batch('{}')`, 'tsql.enter()', `tsql.state('tsql.listen') = 'rows'`];
    if (isTried) entering.push('tsql.enter_try()');
    if (isCaptured) entering.push('tsql.listen(false)');
    const [outer, frame, sentRows] = (await connection.query(`SELECT ${entering.join(', ')}`)).rows[0] ?? [];

    this.strings.push(request);
    this.state = { ...this.state, error: 0 };
    const isTooDeep = this.strings.length > DEEPEST_STRING;
    const failure = await (isTooDeep ? this.refuse(TOO_DEEP) : hooks.runString?.(request));
    this.strings.pop();

    const outputs = await this.returned(values, [...values.keys()]);
    const kept = {
      ...(JSON.parse(outer ?? '') as object),
      ...Object.fromEntries(outputs.map((value, at) => [returnedKey(at), value])),
    };
    const leaving = [
      `tsql.leave(${literal(frame)}, NULL, ${this.state.error || 0})`,
      `tsql.swap_batch(${literal(JSON.stringify(kept))})`,
    ];
    if (isTried) leaving.push('tsql.leave_try()');
    if (isCaptured)
      leaving.push(`tsql.keep(ARRAY['returned rows', tsql.pack_results()::text]), tsql.listen(${sentRows === 't'})`);
    await connection.query(`${this.opening()} SELECT ${leaving.join(', ')}`);
    return { failure, outputs };
  }

  /** `cancel` stops this query. It must stand inside a savepoint, or outside any transaction. */
  async cancellable<Result>(work: Promise<Result>): Promise<Result> {
    this.work = work;
    if (this.isCancelled) this.cancel();
    try {
      return await work;
    } finally {
      this.work = undefined;
      // A cancel that is still on its way would stop the next statement.
      if (this.cancelling) await this.cancelling;
      this.cancelling = undefined;
    }
  }
}

const DEEPEST_STRING = 32;
const TOO_DEEP: Refusal = { number: 217, text: 'Maximum stored procedure nesting level exceeded.' };

function requestFrom(json: string): StringRequest {
  const [call, text, declaration, ...values] = JSON.parse(json) as Value[];
  return { ...(JSON.parse(call ?? '') as StringCall), text: text ?? '', declaration: declaration ?? undefined, values };
}

function literal(value: Value | undefined): string {
  return value === null || value === undefined ? 'NULL' : quoteString(value);
}
