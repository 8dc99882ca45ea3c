import type { ClientSession, CursorRequest, ResponseEvent } from '../backend/model';
import { Refusal } from '../wire/messages';
import type { CursorCommand } from './commands';
import { ErrorNumber } from './error-numbers';
import type { PreparedStatements } from './prepared-statements';
import type { Reply, RowShape } from './reply';
import { Token } from './tokens';

const Declared = { readOnly: 0x01, updatable: 0x02, overPrepared: 0x08, scroll: 0x100 } as const;
const Status = {
  declared: 0x01,
  open: 0x02,
  closed: 0x04,
  readOnly: 0x08,
  updatable: 0x10,
  rowCount: 0x20,
  deallocated: 0x40,
} as const;
const INFORM = 3;

interface Cursor {
  readonly id: number;
  readonly name: string;
  readonly readOnly: boolean;
  rowsPerFetch: number;
  /** The columns that the client was told of, while it is open. A fetch sends only rows. */
  shape?: RowShape;
}

/** The cursors that one connection has declared through the protocol. */
export class Cursors {
  private readonly cursors = new Map<string | number, Cursor>();
  private lastId = 0;

  constructor(
    private readonly session: ClientSession,
    private readonly prepared: PreparedStatements,
  ) {}

  async run(command: CursorCommand, reply: Reply): Promise<void> {
    if (command.action === 'declare') return this.declare(command, reply);
    const cursor = this.cursors.get(command.cursor);
    if (!cursor) throw new Refusal(ErrorNumber.noSuchCursor, `The cursor '${command.cursor}' has not been declared.`);
    const { name } = cursor;

    switch (command.action) {
      case 'inform':
        cursor.rowsPerFetch = Math.max(command.rowsPerFetch ?? cursor.rowsPerFetch, 1);
        return inform(reply, cursor, Status.rowCount | (cursor.shape ? Status.open : Status.closed));
      case 'open': {
        const columns = await this.quietly(
          { kind: 'open-cursor', cursor: name, parameters: command.parameters },
          reply,
        );
        if (reply.failed || !columns) return;
        inform(reply, cursor, Status.open | Status.rowCount);
        reply.write(columns);
        cursor.shape = reply.shape;
        return;
      }
      case 'fetch': {
        const { direction, offset } = command;
        // An update or delete is of the row that was fetched last, so the client must not be behind that.
        const count = cursor.readOnly ? cursor.rowsPerFetch : 1;
        if (cursor.shape) reply.shape = cursor.shape;
        return this.session.execute({ kind: 'fetch', cursor: name, count, direction, offset }, (event) =>
          event.kind === 'columns' ? undefined : reply.sink(event),
        );
      }
      case 'update': {
        const { text, parameters } = command;
        return this.session.execute({ kind: 'update-cursor', cursor: name, text, parameters }, reply.sink);
      }
      case 'delete':
        return this.session.execute({ kind: 'delete-cursor', cursor: name, table: command.table }, reply.sink);
      case 'close':
        await this.quietly({ kind: 'close-cursor', cursor: name, deallocate: command.deallocate }, reply);
        if (reply.failed) return;
        cursor.shape = undefined;
        if (command.deallocate) for (const key of [cursor.id, name]) this.cursors.delete(key);
        return inform(reply, cursor, command.deallocate ? Status.deallocated : Status.closed | Status.rowCount);
    }
  }

  private async declare(command: CursorCommand & { action: 'declare' }, reply: Reply): Promise<void> {
    const { options, columns } = command;
    const name = String(command.cursor);
    const scroll = (options & Declared.scroll) !== 0;
    const readOnly = scroll || (options & Declared.readOnly) !== 0;
    const text = options & Declared.overPrepared ? this.prepared.textOf(command.text) : command.text;
    const updatable = options & Declared.updatable ? columns : undefined;
    await this.quietly({ kind: 'declare-cursor', cursor: name, text, readOnly, updatable, scroll }, reply);
    if (reply.failed) return;
    const cursor = { id: ++this.lastId, name, readOnly, rowsPerFetch: 1 };
    this.cursors.set(cursor.id, cursor).set(name, cursor);
    inform(reply, cursor, Status.declared | Status.closed);
  }

  /** Passes on only messages, and gives the columns if there are any. */
  private async quietly(request: CursorRequest, reply: Reply): Promise<ResponseEvent | undefined> {
    let columns: ResponseEvent | undefined;
    await this.session.execute(request, (event) => {
      if (event.kind === 'columns') columns = event;
      return event.kind === 'message' ? reply.sink(event) : undefined;
    });
    return columns;
  }
}

function inform(reply: Reply, { id, readOnly, rowsPerFetch }: Cursor, status: number): void {
  const out = reply.token(Token.cursorInfo);
  out.sized(2, () => {
    out
      .int32(id)
      .uint8(INFORM)
      .uint16(status | (readOnly ? Status.readOnly : Status.updatable));
    if (status & Status.rowCount) out.int32(rowsPerFetch);
  });
}
