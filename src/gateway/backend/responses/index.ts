import type { ResultColumn } from '../../../analyze/symbols';
import type { Notice } from '../../../database/connection';
import type { BaseType } from '../../../dialect/types';
import type { ErrorEvent, RowsEvent, ServerEvent, ServerNotice } from '../../../runtime-shims/notices';
import type { Mark, SentColumn } from '../../../transform/routines';
import type { Reached } from '../conversion/model';
import type { Column, Command, Compute, Message, ResponseEvent, Value } from '../model';
import { columnsOf, fieldsOf, readRows, routineColumns, valueOf } from './columns';

/** The notices of converted code, under `tsql.served`. */
type Payload =
  | Mark
  | Exclude<ServerEvent, RowsEvent>
  | { readonly type: 'state'; readonly state: number }
  /** From code of release 0.1.0, which sends JSON's text for each value. */
  | (Omit<RowsEvent, 'rows'> & { readonly rows: Value[][]; readonly more: boolean })
  | {
      readonly type: 'records';
      /** Each is a type, after `label:` if `names` does not give the label. */
      readonly columns: readonly string[];
      /** A row as JSON, whose keys may repeat. */
      readonly names: string;
      readonly orderBy: readonly number[];
      readonly rows: readonly string[];
      readonly more: boolean;
    };

type ColumnsMark = Mark & { type: 'columns' };

interface OpenResult {
  readonly columns: readonly Column[];
  readonly command: Command;
  readonly inProcedure: boolean;
  readonly counts: boolean;
  readonly computes: readonly Compute[];
  count: number;
}

/** The options that the marks set. */
export interface ClientOptions {
  nocount: boolean;
  fmtonly: boolean;
  quoted_identifier: boolean;
  no_browsetable: boolean;
}

const EVENT_STATE = 'TS100';
const CHUNK_ROWS = 256;
const CHUNK_SIZE = 32_768;
const ROUTINE_IN_CONTEXT = /PL\/pgSQL[^\n(]*? (?:("[^"]+"|[^\s".(]+)\.)?("[^"]+"|[^\s".(]+)\(/g;

/** The last context that a conversion's routines were seen in. A repeated call has the same one. */
const STACKS = new WeakMap<object, { readonly where: string; readonly stack: Reached[] }>();

/** Makes the events of one request from PostgreSQL's notices and rows. */
export class Response {
  routines: ReadonlyMap<string, Reached> = new Map();
  /** How many strings are running, one inside another. */
  depth = 0;
  /** Of an RPC, whose own outputs and end come last. */
  isCall = false;
  /** The last procedure that the batch itself called has sent its status. */
  hasStatus = false;
  hasFailed = false;
  lastError = 0;
  private result: OpenResult | undefined;
  private described: ColumnsMark | undefined;
  private outputs: readonly ResultColumn[] | undefined;
  private line: (Mark & { type: 'line' }) | undefined;
  private state: number | undefined;
  private rows: Value[][] = [];
  private size = 0;
  private merged: number | undefined;
  private origin: string | undefined;

  constructor(
    private readonly sink: (event: ResponseEvent) => void,
    private readonly options: ClientOptions,
    /** Whether the database keeps the offset of a `datetimeoffset`. */
    readonly keepsOffsets: boolean,
  ) {}

  send(event: ResponseEvent): void {
    if (this.rows.length > 0) this.flush();
    if (this.merged === undefined || (event.kind !== 'columns' && (event.kind !== 'done' || event.failed)))
      this.sink(event);
  }

  /** Runs statements of the gateway's own, of which the client gets only rows and errors. Gives the count of the rows. */
  async quietly(work: () => Promise<unknown>): Promise<number> {
    this.merged = 0;
    await work();
    const count = this.merged;
    this.merged = undefined;
    return count;
  }

  /** A procedure that the batch called with no block around it has returned. */
  endCall(status: number): void {
    this.take({ type: 'status', value: status }, undefined);
    this.endStatement({ type: 'done', command: 'execute' });
  }

  notice(notice: Notice & ServerNotice): void {
    if (notice.code === EVENT_STATE) return this.take(JSON.parse(notice.message ?? '') as Payload, notice.where);
    // PostgreSQL's own notices, such as "does not exist, skipping", are no part of the source's output.
    if (notice.routine === 'exec_stmt_raise' && notice.code === '00000')
      this.inform(0, 0, notice.message ?? '', notice.where);
  }

  inform(number: number, severity: number, text: string, where?: string): void {
    this.send({
      kind: 'message',
      number,
      severity,
      state: 1,
      text,
      line: 1,
      procedure: this.callStack(where)[0]?.name,
    });
  }

  /** The statement that the next error is of. */
  blame(command: Command, line: number): void {
    this.line = { type: 'line', command, line };
  }

  /** The next error is an exception that has left a routine. `where` is its context. */
  blameRoutine(where: string | undefined): void {
    this.origin = this.callStack(where)[0]?.name;
  }

  error({ number, severity, text, data }: ErrorEvent, where?: string): void {
    const [routine] = this.callStack(where);
    const { line, command, isNested } = (routine ? undefined : this.line) ?? { line: 1, command: 'other' };
    const message: Message = {
      kind: 'message',
      number,
      severity,
      state: this.state ?? 1,
      text,
      line,
      procedure: routine?.name ?? this.origin,
      data,
    };
    this.state = this.origin = undefined;
    this.send(message);
    if (severity <= 10) return;
    this.lastError = number;
    const inProcedure = routine !== undefined || this.depth > 0 || isNested === true;
    this.hasFailed ||= !inProcedure;
    [this.result, this.described, this.line] = [undefined, undefined, undefined];
    if (command !== 'execute' || !this.isCall || inProcedure)
      this.send({ kind: 'done', command, inProcedure, failed: true });
  }

  done(command: Command, count: number | undefined, isNested = false): void {
    const inProcedure = isNested || this.depth > 0;
    this.send({ kind: 'done', command, count: this.options.nocount ? undefined : count, inProcedure, failed: false });
  }

  /** Starts a result set whose rows come one at a time. It is announced with the first, since an error may come instead. */
  expect(columns: readonly SentColumn[], orderBy: readonly number[]): { row(values: Value[]): void; end(): void } {
    let isOpen = false;
    const open = (rows: Value[][]): void => {
      isOpen = true;
      this.open(columnsOf(columns, rows), orderBy, {
        command: 'select',
        inProcedure: this.depth > 0,
        counts: true,
        computes: [],
      });
    };
    return {
      row: (values) => {
        if (!isOpen) open([values]);
        for (const value of values) this.size += value?.length ?? 0;
        if (this.rows.push(values) >= CHUNK_ROWS || this.size >= CHUNK_SIZE) this.flush();
      },
      end: () => {
        if (!isOpen) open([]);
        this.close();
      },
    };
  }

  private take(payload: Payload, where: string | undefined): void {
    switch (payload.type) {
      case 'columns':
        this.described = payload;
        return;
      case 'outputs':
        this.outputs = payload.columns;
        return;
      case 'line':
        this.line = payload;
        return;
      case 'state':
        this.state = payload.state;
        return;
      case 'option':
        this.options[payload.name as keyof ClientOptions] = payload.isOn;
        return;
      case 'done':
        return this.endStatement(payload);
      case 'count': {
        const isSilent = this.callStack(where).some(({ hasNoCount }) => hasNoCount);
        return isSilent ? undefined : this.done(payload.command, payload.count, true);
      }
      case 'records':
        return this.chunk(() => sentOf(payload), payload.rows.map(fieldsOf), payload, where);
      case 'rows': {
        const sent = payload.columns.map((label, at) => ({ label, type: { base: payload.types[at] as BaseType } }));
        const isMoment = (at: number): boolean => payload.types[at]?.includes('datetime') === true;
        const rows = payload.rows.map((row) =>
          row.map((value, at) => (value !== null && isMoment(at) ? value.replace('T', ' ') : value)),
        );
        return this.chunk(() => sent, rows, payload, where);
      }
      case 'status':
        this.hasStatus = true;
        return this.send({ kind: 'status', value: payload.value });
      case 'output':
        return this.sendOutputs(payload.values);
      case 'error':
        return this.error(payload, where);
      case 'notice':
        return this.inform(payload.number, payload.severity, payload.text, where);
      case 'message':
        return this.inform(0, 0, payload.text, where);
    }
  }

  private endStatement({ command, count, hasStatus, isNested }: Mark & { type: 'done' }): void {
    this.described = undefined;
    if (this.result) return this.close();
    if (command !== 'execute') return this.done(command, count, isNested);
    if (hasStatus && !this.hasStatus) this.send({ kind: 'status', value: 0 });
    this.hasStatus = this.isCall && this.depth === 0;
    if (!this.hasStatus) this.done(command, undefined, isNested);
  }

  private sendOutputs(values: readonly Value[]): void {
    const columns = columnsOf(this.outputs ?? [], [values]);
    this.outputs = undefined;
    if (this.isCall && this.depth === 0) return;
    this.send({
      kind: 'outputs',
      outputs: columns.map((column, at) => ({
        column,
        value: valueOf(values[at] ?? null, column.type, this.keepsOffsets),
      })),
    });
  }

  private chunk(
    sent: () => Pick<ResultColumn, 'label' | 'type'>[],
    rows: Value[][],
    { orderBy, more }: { orderBy: readonly number[]; more: boolean },
    where: string | undefined,
  ): void {
    const { described } = this;
    if (!more) this.described = undefined;
    if (described?.part?.kind === 'summary') {
      for (const values of rows) this.send({ kind: 'compute-row', compute: described.part.clause, values });
      return;
    }
    if (!this.result && described) {
      const { columns, command, isNested = false, part } = described;
      const computes = (part?.clauses ?? []).map(({ by, aggregates }) => ({
        by,
        aggregates: aggregates.map(({ operand, column }) => ({
          operator: column.label,
          operand,
          column: columnsOf([column])[0] ?? column,
        })),
      }));
      this.open(columnsOf(columns, rows), orderBy, {
        command,
        inProcedure: isNested || this.depth > 0,
        counts: true,
        computes,
      });
    } else if (!this.result) {
      const stack = this.callStack(where);
      const columns = columnsOf(routineColumns(sent(), stack[0]?.results ?? [], rows, more), rows);
      // A system procedure, or a query whose columns were not known, is no routine's.
      const inProcedure = stack.length > 0 || this.depth > 0 || this.isCall;
      this.open(columns, orderBy, {
        command: 'select',
        inProcedure,
        counts: !stack.some(({ hasNoCount }) => hasNoCount),
        computes: [],
      });
    }
    this.rows = rows;
    if (rows.length > 0) this.flush();
    if (!more && this.result?.computes.length === 0) this.close();
  }

  private open(
    columns: readonly Column[],
    orderBy: readonly number[],
    result: Omit<OpenResult, 'columns' | 'count'>,
  ): void {
    this.send({ kind: 'columns', columns, orderBy, computes: result.computes });
    const { command, inProcedure, counts, computes } = result;
    this.result = { columns, command, inProcedure, counts, computes, count: 0 };
  }

  private flush(): void {
    const { rows, result } = this;
    this.rows = [];
    this.size = 0;
    if (!result) return;
    readRows(rows, result.columns, this.keepsOffsets);
    result.count += rows.length;
    if (this.merged !== undefined) this.merged += rows.length;
    this.sink({ kind: 'rows', rows });
  }

  private close(): void {
    if (this.rows.length > 0) this.flush();
    if (!this.result) return;
    const { command, count, counts, inProcedure } = this.result;
    this.result = undefined;
    this.done(command, counts ? count : undefined, inProcedure);
  }

  /** The routines that are running, innermost first. */
  private callStack(where = ''): Reached[] {
    const known = STACKS.get(this.routines);
    if (known?.where === where) return known.stack;
    const stack: Reached[] = [];
    STACKS.set(this.routines, { where, stack });
    for (let found; (found = ROUTINE_IN_CONTEXT.exec(where));) {
      const name = found[2]?.replaceAll('"', '') ?? '';
      if (found[1] !== 'tsql') stack.push(this.routines.get(name) ?? { name, hasNoCount: false, results: [] });
    }
    return stack;
  }
}

const KEY_AND_VALUE = /("(?:[^"\\]|\\.)*"):(?:"[^"\\]*(?:\\.[^"\\]*)*"|[^,]*)/g;

function sentOf({ columns, names }: Payload & { type: 'records' }): Pick<ResultColumn, 'label' | 'type'>[] {
  const distinct = Object.keys(JSON.parse(names) as object);
  // An object has each key once, and those that are numbers first.
  const isWhole = distinct.length === columns.length && !/^\d/.test(distinct[0] ?? '');
  const keys = isWhole ? distinct : [...names.matchAll(KEY_AND_VALUE)].map(([, key = '']) => JSON.parse(key) as string);
  // The columns of a table that the converter did not know.
  if (columns.length === 0) return keys.map((label) => ({ label, type: { base: 'unknown' } }));
  return columns.map((entry, at) => {
    const colon = entry.lastIndexOf(':');
    return {
      label: colon === -1 ? (keys[at] ?? '') : entry.slice(0, colon),
      type: { base: entry.slice(colon + 1) as BaseType },
    };
  });
}
