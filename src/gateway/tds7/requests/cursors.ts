import { parseBatchStatements } from '../../../parse/grammar/statements/statements';
import { contains } from '../../../parse/walk';
import type { Parameter } from '../../backend/model';
import { notice, Refusal } from '../../wire/messages';
import type { CallResult } from '../response';
import type { Arguments } from './arguments';
import { type Context, parserOf } from './context';
import { ServerCursor } from './server-cursor';
import { describe, type PreparedStatements, runStatement, type Statement, variablesOf } from './statements';

const Scroll = { keyset: 0x01, forwardOnly: 0x04, static: 0x08, fastForward: 0x10 } as const;
const SCROLL_BITS = 0x1f;
const HAS_PARAMETERS = 0x1000;
const FETCH_AT_ONCE = 0x2000;
const CLOSE_AT_END = 0x4000;
const Concurrency = { readOnly: 0x01, optimistic: 0x04 } as const;
const CONCURRENCY_BITS = 0x0f;

const Fetch = {
  first: 0x01,
  next: 0x02,
  previous: 0x04,
  last: 0x08,
  absolute: 0x10,
  relative: 0x20,
  refresh: 0x80,
  info: 0x100,
  previousUnadjusted: 0x200,
} as const;
/** The other bits ask for a hint about locks. */
const FETCH_BITS = 0x3ff;
const DEFAULT_ROWS = 20;

const Change = { update: 0x01, delete: 0x02, insert: 0x04, refresh: 0x08, absolute: 0x40 } as const;
const NAME_OPTION = 2;
const CLOSE_ALL = -1;
/** The status of a call that fetched the last rows and closed its cursor. */
const CLOSED_AT_END = 16;

/** Where a procedure has its cursor's handle, its three options in a row, and its first value. */
interface Places {
  readonly handle: number;
  readonly options: number;
  readonly values: number;
}

/** The `sp_cursor` family, by which a driver scrolls through a result set and updates it. */
export class Cursors {
  private readonly cursors = new Map<number, ServerCursor>();
  private lastHandle = 0;

  constructor(
    private readonly context: Context,
    private readonly statements: PreparedStatements,
  ) {}

  /** `sp_cursoropen cursor output, text, scroll output, concurrency output, rows output, declarations, values…` */
  open(args: Arguments): Promise<CallResult> {
    const declarations = args.integer(2, 0) & HAS_PARAMETERS ? args.text(5, '') : '';
    return this.start({ text: args.text(1), declarations }, args, { handle: 0, options: 2, values: 6 });
  }

  /** `sp_cursorprepare handle output, declarations, text, options, scroll output, concurrency output` */
  async prepare(args: Arguments): Promise<CallResult> {
    const { context } = this;
    const statement = { declarations: args.text(1, ''), text: args.text(2) };
    const columns = await describe(statement, context);
    if (!columns) throw new Refusal(8180, 'Statement(s) could not be prepared.');
    if (columns.length > 0) {
      context.responder.columns(columns);
      context.responder.done('select');
    }
    const [scroll, concurrency] = granted(args, 4, true);
    return { status: 0, outputs: args.outputs({ 0: this.statements.add(statement), 4: scroll, 5: concurrency }) };
  }

  /** `sp_cursorexecute handle, cursor output, scroll output, concurrency output, rows output, values…` */
  execute(args: Arguments): Promise<CallResult> {
    return this.start(this.statements.get(args.integer(0)), args, { handle: 1, options: 2, values: 5 });
  }

  /** `sp_cursorprepexec handle output, cursor output, declarations, text, scroll output, concurrency output, rows output, values…` */
  async prepareAndExecute(args: Arguments): Promise<CallResult> {
    const statement = { declarations: args.text(2, ''), text: args.text(3) };
    const { status, outputs = [] } = await this.start(statement, args, { handle: 1, options: 4, values: 7 });
    return { status, outputs: [...args.outputs({ 0: this.statements.add(statement) }), ...outputs] };
  }

  /** `sp_cursorfetch cursor, kind, row, count`. The last two are outputs when it only asks where the cursor is. */
  async fetch(args: Arguments): Promise<CallResult> {
    const cursor = this.get(args.integer(0));
    const kind = args.integer(1, Fetch.next) & FETCH_BITS;
    if (kind === Fetch.info) {
      return { status: 0, outputs: args.outputs({ 2: cursor.position, 3: cursor.total ?? -1 }) };
    }
    const count = Math.max(0, args.integer(3, DEFAULT_ROWS));
    if (kind === Fetch.next) await cursor.fetchNext(count);
    else await cursor.fetchAt(...windowOf(cursor, kind, args.integer(2, 0), count));
    return { status: 0 };
  }

  /** `sp_cursor cursor, operation, row, table, @column = value…` */
  async change(args: Arguments): Promise<CallResult> {
    const cursor = this.get(args.integer(0));
    const operation = args.integer(1);
    const [table, values] = [args.text(3, ''), args.from(4)];
    if (operation & Change.insert) {
      await cursor.insert(table, values);
      return { status: 0 };
    }
    const row = args.integer(2, 0);
    for (const place of operation & Change.absolute ? [row] : cursor.placesOf(row)) {
      if (!(await cursor.moveTo(place))) return { status: 1 };
      if (operation & Change.update) await cursor.update(table, values);
      else if (operation & Change.delete) await cursor.delete(table);
    }
    if (operation & Change.refresh) await cursor.fetchAt(cursor.first, cursor.size);
    return { status: 0 };
  }

  /** `sp_cursoroption cursor, option, value`. Only the name matters: the rest concern text pointers and statistics. */
  async setOption(args: Arguments): Promise<CallResult> {
    const cursor = this.get(args.integer(0));
    if (args.integer(1) === NAME_OPTION) await cursor.rename(args.text(2));
    return { status: 0, outputs: args.outputs({ 2: cursor.total ?? -1 }) };
  }

  /** `sp_cursorclose cursor` */
  async close(args: Arguments): Promise<CallResult> {
    const handle = args.integer(0);
    for (const each of handle === CLOSE_ALL ? [...this.cursors.keys()] : [handle]) {
      await this.get(each).close();
      this.cursors.delete(each);
    }
    return { status: 0 };
  }

  private async start(statement: Statement, args: Arguments, at: Places): Promise<CallResult> {
    const { context } = this;
    const [first, second] = parseBatchStatements(parserOf(statement.text, context));
    if (second || first?.kind === 'execute' || first?.kind === 'execute-string') {
      throw new Refusal(
        16937,
        'A server cursor cannot be opened on the given statement or statements. Use a default result set or client cursor.',
      );
    }
    if (first?.kind !== 'select-statement' || contains(first, ({ kind }) => kind === 'into')) {
      context.responder.message(notice(16954, 'Executing SQL directly; no cursor.', 10));
      const { outputs = [] } = await runStatement(statement, args, at.values, context);
      return { status: 1, outputs: [...args.outputs({ [at.handle]: 0, [at.options + 2]: 0 }), ...outputs] };
    }

    const { names } = variablesOf(statement, context);
    const parameters = args
      .from(at.values)
      .map((each, place): Parameter => ({ ...each, name: each.name ?? names[place] }));
    const [wantedScroll, wantedConcurrency] = granted(args, at.options, true);
    const handle = ++this.lastHandle;
    const cursor = await ServerCursor.open(context, `API_CURSOR_${handle}`, {
      text: statement.text,
      parameters,
      scrolls: wantedScroll === Scroll.keyset || wantedScroll === Scroll.static,
      updatable: wantedConcurrency !== Concurrency.readOnly,
    });
    if (!cursor) return { status: 1, outputs: args.outputs({ [at.handle]: 0 }) };

    const [scroll, concurrency] = granted(args, at.options, cursor.updatable);
    const flags = args.integer(at.options, 0);
    const wanted = args.integer(at.options + 2, 0);
    const fetched = await cursor.fetchNext(flags & FETCH_AT_ONCE ? wanted : 0, { withOrigins: true });
    const isOver = flags & FETCH_AT_ONCE && flags & CLOSE_AT_END && fetched < wanted;
    if (isOver) await cursor.close();
    else this.cursors.set(handle, cursor);
    return {
      status: isOver ? CLOSED_AT_END : 0,
      outputs: args.outputs({
        [at.handle]: isOver ? 0 : handle,
        [at.options]: scroll,
        [at.options + 1]: concurrency,
        [at.options + 2]: flags & FETCH_AT_ONCE ? fetched : (cursor.total ?? -1),
      }),
    };
  }

  private get(handle: number): ServerCursor {
    const cursor = this.cursors.get(handle);
    if (!cursor)
      throw new Refusal(16909, `The cursor identifier value provided (${handle.toString(16)}) is not valid.`);
    return cursor;
  }
}

/** The kind of cursor that the client gets, and is told of. A dynamic one becomes a keyset, as it can on SQL Server. */
function granted(args: Arguments, at: number, canUpdate: boolean): [scroll: number, concurrency: number] {
  const scroll = args.integer(at, Scroll.keyset) & SCROLL_BITS;
  const concurrency = args.integer(at + 1, Concurrency.optimistic) & CONCURRENCY_BITS;
  const isReadOnly =
    !canUpdate || concurrency === Concurrency.readOnly || scroll === Scroll.static || scroll === Scroll.fastForward;
  const isForward = scroll === Scroll.forwardOnly || scroll === Scroll.fastForward;
  return [
    isForward ? scroll : isReadOnly ? Scroll.static : Scroll.keyset,
    isReadOnly ? Concurrency.readOnly : concurrency,
  ];
}

/** The place of the first row to fetch, from 1, and how many. */
function windowOf({ total, first, size }: ServerCursor, kind: number, row: number, count: number): [number, number] {
  if (total === undefined) throw new Refusal(16911, 'The fetch type cannot be used with forward only cursors.');
  switch (kind) {
    case Fetch.first:
      return [count === 0 ? 0 : 1, count];
    case Fetch.last:
      return [Math.max(1, total - count + 1), count];
    case Fetch.previous:
      return [first <= 1 ? 0 : Math.max(1, first - count), count];
    case Fetch.previousUnadjusted:
      return first <= 1 ? [0, count] : [Math.max(1, first - count), Math.min(count, first - 1)];
    case Fetch.absolute:
      return [row < 0 ? total + 1 + row : row, count];
    case Fetch.relative:
      return [first + row, count];
    case Fetch.refresh:
      return [first, size];
    default:
      throw new Refusal(16902, `sp_cursorfetch: The value of the parameter 'fetchtype' is invalid.`);
  }
}
