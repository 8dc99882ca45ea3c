import { INT } from '../../../dialect/types';
import type { Column, Parameter, Request, Value } from '../../backend/model';
import { Refusal } from '../../wire/messages';
import { bracketed } from '../strings';
import type { SentColumn } from '../tokens';
import { type Context, step } from './context';

/** Drivers expect a last column that says whether each row is still there. */
const ROW_STATUS: SentColumn = { label: 'ROWSTAT', type: INT, nullable: false, hidden: true, writable: false };
const [FETCHED, MISSING] = ['1', '2'];

export interface Definition {
  readonly text: string;
  readonly parameters: readonly Parameter[];
  readonly scrolls: boolean;
  readonly updatable: boolean;
}

/** A driver's cursor, which fetches a window of rows at a time, over one of the session's, which stands on one row. */
export class ServerCursor {
  /** The place of the window's first row, from 1. It is 0 before the rows, and one more than their count after them. */
  first = 0;
  /** The rows in the window. */
  size = 0;
  /** Unknown for a cursor that only goes forward. */
  total: number | undefined;
  private columns: readonly Column[] = [];

  private constructor(
    private readonly context: Context,
    private name: string,
    private readonly definition: Definition,
  ) {}

  /** Undefined after an error. */
  static async open(context: Context, name: string, definition: Definition): Promise<ServerCursor | undefined> {
    const cursor = new ServerCursor(context, name, definition);
    return (await cursor.declare()) ? cursor : undefined;
  }

  get updatable(): boolean {
    return this.definition.updatable;
  }

  /** As drivers are told it: -1 is after the last row. */
  get position(): number {
    return this.first > 0 && this.size === 0 ? -1 : this.first;
  }

  /** Sends the next window, and gives its size. */
  fetchNext(count: number, { withOrigins = false } = {}): Promise<number> {
    return this.fetchAt(
      count === 0 ? this.first : this.first + Math.max(this.size, this.first === 0 ? 1 : 0),
      count,
      withOrigins,
    );
  }

  async fetchAt(place: number, count: number, withOrigins = false): Promise<number> {
    const { responder } = this.context;
    const { total = Infinity, updatable } = this;
    const columns = this.columns.map((column) => ({ ...column, writable: updatable && column.origin !== undefined }));
    responder.columns([...columns, ROW_STATUS], { withOrigins });
    this.first = Math.max(0, Math.min(place, total + 1));
    this.size = 0;
    const send = (rows: readonly (readonly Value[])[], status = FETCHED): Promise<void> | undefined => {
      this.size += rows.length;
      return responder.sink({ kind: 'rows', rows: rows.map((row) => [...row, status]) });
    };

    const wanted = this.first === 0 ? 0 : Math.min(count, total + 1 - this.first);
    if (updatable) {
      // A row that has been deleted keeps its place.
      while (this.size < wanted) {
        const before = this.size;
        if (!(await this.read(this.first + before, 1, send))) break;
        if (this.size === before) await send([this.columns.map(() => null)], MISSING);
      }
    } else if (wanted > 0) await this.read(this.first, wanted, send);
    responder.done('fetch', { count: withOrigins && count === 0 ? undefined : this.size });
    return this.size;
  }

  /** The places of a row of the window, from 1; or for 0, of them all. */
  placesOf(row: number): number[] {
    if (row < 0 || row > this.size || this.size === 0)
      throw new Refusal(16930, 'The requested row is not in the fetch buffer.');
    return row === 0 ? Array.from({ length: this.size }, (_, at) => this.first + at) : [this.first + row - 1];
  }

  moveTo(place: number): Promise<boolean> {
    // Its session's cursor cannot go back, and no update needs it to.
    return this.total === undefined ? Promise.resolve(true) : this.read(place, 1, () => undefined);
  }

  async update(table: string, values: readonly Parameter[]): Promise<void> {
    const { names, expressions, parameters } = this.assigned(values);
    const assignments = names.map((name, at) => `${name} = ${expressions[at]}`);
    const text = `update ${this.tableFor(table, values)} set ${assignments.join(', ')}`;
    await this.change({ kind: 'update-cursor', cursor: this.name, text, parameters });
  }

  async delete(table: string): Promise<void> {
    await this.change({ kind: 'delete-cursor', cursor: this.name, table: this.tableFor(table, []) });
  }

  /** One value with no name is a whole statement, which is how a driver inserts a row of defaults. */
  async insert(table: string, values: readonly Parameter[]): Promise<void> {
    const [only] = values;
    if (values.length === 1 && only?.kind === 'scalar' && only.name === undefined) {
      return this.change({ kind: 'batch', text: only.value ?? '' });
    }
    const { names, expressions, parameters } = this.assigned(values);
    const text = `insert ${this.tableFor(table, values)} (${names.join(', ')}) values (${expressions.join(', ')})`;
    await this.change({ kind: 'batch', text, parameters });
  }

  /** A session's cursor has one name, so it is opened again. Drivers name a cursor before they fetch from it. */
  async rename(name: string): Promise<void> {
    if (this.total === undefined && this.first > 0) return;
    await this.close();
    this.name = name;
    await this.declare();
  }

  async close(): Promise<void> {
    await step({ ...this.context, cancelled: false }, { kind: 'close-cursor', cursor: this.name, deallocate: true });
  }

  private async declare(): Promise<boolean> {
    const { context, name: cursor } = this;
    const { text, parameters, scrolls, updatable } = this.definition;
    // To update a row of the window, the session's cursor must go back to it.
    const scroll = scrolls || updatable;
    const use = updatable ? { updatable: [] } : { readOnly: true };
    if (!(await step(context, { kind: 'declare-cursor', cursor, text, scroll, ...use }))) return false;
    const opened = await step(context, { kind: 'open-cursor', cursor, parameters }, (event) => {
      if (event.kind === 'columns') this.columns = event.columns;
      return undefined;
    });
    if (!opened) await this.close();
    else if (scroll) {
      await step(context, { kind: 'batch', text: 'select @@cursor_rows' }, (event) => {
        if (event.kind === 'rows') this.total = Number(event.rows[0]?.[0]);
        return undefined;
      });
    }
    return opened;
  }

  private read(
    offset: number,
    count: number,
    take: (rows: readonly (readonly Value[])[]) => Promise<void> | undefined,
  ): Promise<boolean> {
    const move = this.total === undefined ? {} : ({ direction: 'absolute', offset } as const);
    return step(this.context, { kind: 'fetch', cursor: this.name, count, ...move }, (event) =>
      event.kind === 'rows' ? take(event.rows) : undefined,
    );
  }

  private async change(request: Request): Promise<void> {
    if (!this.updatable) throw new Refusal(16929, 'The cursor is READ ONLY.');
    await step(this.context, request, (event) =>
      event.kind === 'done' ? this.context.responder.sink(event) : undefined,
    );
  }

  /** Each value is named after its column. */
  private assigned(values: readonly Parameter[]): { names: string[]; expressions: string[]; parameters: Parameter[] } {
    if (values.length === 0 || values.some(({ name }) => name === undefined)) {
      throw new Refusal(16902, 'sp_cursor: Each value must be named after its column.');
    }
    const parameters = values.map((value, at) => ({ ...value, name: `@value${at + 1}` }));
    return {
      names: values.map((value) => bracketed(columnOf(value))),
      expressions: parameters.map(({ kind, name }) => (kind === 'default' ? 'default' : name)),
      parameters: parameters.filter(({ kind }) => kind !== 'default'),
    };
  }

  /** Where the client names no table, it is that of the values' columns, or else the first. */
  private tableFor(named: string, values: readonly Parameter[]): string {
    const origins = this.columns.flatMap(({ origin }) => origin ?? []);
    const wanted = values.map((value) => columnOf(value).toLowerCase());
    const table = named || (origins.find(({ column }) => wanted.includes(column.toLowerCase())) ?? origins[0])?.table;
    if (table === undefined) throw new Refusal(16929, 'The cursor is READ ONLY.');
    return table;
  }
}

function columnOf({ name = '' }: Parameter): string {
  return name.replace(/^@/, '');
}
