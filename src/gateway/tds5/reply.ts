import { messageOf } from '../../errors';
import type { ClientSession, Column, Compute, Done, Message, ResponseEvent, Sink, Value } from '../backend/model';
import type { ByteWriter } from '../wire/byte-writer';
import type { Channel } from '../wire/channel';
import { notice } from '../wire/messages';
import { ErrorNumber } from './error-numbers';
import { formatOf, writeFormat, type Format } from './formats';
import { writeMessage } from './messages';
import { writeOutput, writeParameterFormats, writeParameters } from './parameters';
import type { Peer } from './peer';
import { ColumnStatus, DoneStatus, ENVIRONMENT, Token } from './tokens';
import { writeValue } from './values';

const OPERATORS: Readonly<Record<string, number>> = {
  count: 0x4b,
  count_big: 0x4b,
  sum: 0x4d,
  avg: 0x4f,
  min: 0x51,
  max: 0x52,
};
const IN_PROGRESS = 2;
const MAX_COUNT = 2 ** 31 - 1;

/** The columns that rows are written by. */
export interface RowShape {
  readonly columns: readonly Column[];
  readonly formats: readonly Format[];
}

interface Ending {
  readonly token: number;
  readonly status: number;
  readonly count: number;
}

/** The answer to one message. Each `done` token says whether more follows, so the latest is held back until that is known. */
export class Reply {
  /** A command has had an error since `endCommand` was last called. */
  failed = false;
  shape: RowShape = { columns: [], formats: [] };
  private computes: readonly RowShape[] = [];
  private held: Ending | undefined;
  /** An error has been sent that no `done` has reported yet. */
  private erred = false;
  /** A value could not be sent, so the rest of its result set is left out. */
  private broken = false;
  private commandHasEnding = false;

  constructor(
    private readonly channel: Channel,
    readonly peer: Peer,
    private readonly session?: Pick<ClientSession, 'inTransaction' | 'textSize' | 'database'>,
  ) {}

  readonly sink: Sink = (event) => {
    // The client throws away all that comes before the answer to its attention.
    if (event.kind === 'rows' && this.channel.interrupted) return undefined;
    this.write(event);
    if (event.kind === 'message') this.channel.pushSoon();
    return this.channel.full ? this.channel.flush() : undefined;
  };

  /** Starts a token. */
  token(token: number): ByteWriter {
    return this.next().uint8(token);
  }

  write(event: ResponseEvent): void {
    switch (event.kind) {
      case 'columns':
        return this.columns(event.columns, event.orderBy, event.computes);
      case 'rows':
        for (const row of event.rows) this.row(row, this.shape);
        return;
      case 'compute-row':
        return this.row(event.values, this.computes[event.compute] ?? this.shape, event.compute + 1);
      case 'done':
        return this.done(event);
      case 'message':
        return this.message(event);
      case 'status':
        return void this.token(Token.status).int32(event.value);
      case 'outputs':
        return this.whole('An output parameter', (out) => {
          if (!this.peer.capabilities.has('parameterTokens'))
            event.outputs.forEach((each) => writeOutput(out, each, this.peer));
          else if (event.outputs.length > 0) writeParameters(out, event.outputs, this.peer, ColumnStatus.output);
        });
      case 'parameters':
        if (event.parameters.length > 0) writeParameterFormats(this.next(), event.parameters, this.peer);
        return;
      case 'environment':
        if (event.what !== 'transaction') this.environment(event.what, event.to, event.from);
    }
  }

  environment(what: keyof typeof ENVIRONMENT, to: string, from = ''): void {
    const out = this.token(Token.environment);
    out.sized(2, () => {
      this.peer.writeText(out.uint8(ENVIRONMENT[what]), to);
      this.peer.writeText(out, from);
    });
  }

  error(number: number, text: string, severity = 16): void {
    this.message(notice(number, text, severity));
  }

  /** Gives the command a last `done` of its own, unless it has ended with one. */
  endCommand(): void {
    const hasEnded = this.commandHasEnding && this.held !== undefined && this.held.token !== Token.doneInProcedure;
    if (!hasEnded) this.hold(Token.done, (this.held?.status ?? 0) & DoneStatus.error);
    this.commandHasEnding = this.failed = false;
  }

  acknowledgeAttention(): void {
    this.hold(Token.done, DoneStatus.attention);
  }

  send(): Promise<void> {
    if (!this.held) this.hold(Token.done, 0);
    this.release(0);
    return this.channel.send();
  }

  private next(): ByteWriter {
    this.release(DoneStatus.more);
    return this.channel.out;
  }

  private hold(token: number, status: number, count = 0): void {
    if (this.peer.lostCharacters) {
      this.peer.lostCharacters = false;
      const text = `Some characters are not in the client's character set, ${this.peer.charset.name}, and were sent as question marks.`;
      this.message(notice(ErrorNumber.unwritableText, text, 10));
    }
    this.next();
    this.held = { token, count, status: status | (this.erred ? DoneStatus.error : 0) };
    this.commandHasEnding = true;
    this.erred = this.broken = false;
  }

  private release(more: number): void {
    if (!this.held) return;
    const { token, status, count } = this.held;
    const isOpen = this.session?.inTransaction === true;
    this.held = undefined;
    this.channel.out.uint8(token).uint16(status | more | (isOpen ? DoneStatus.inTransaction : 0));
    this.channel.out.uint16(isOpen ? IN_PROGRESS : 0).int32(Math.min(count, MAX_COUNT));
  }

  private done({ command, count, inProcedure, failed }: Done): void {
    const token = inProcedure ? Token.doneInProcedure : command === 'execute' ? Token.doneProcedure : Token.done;
    const isCounted = count !== undefined && !this.broken;
    this.hold(token, (failed ? DoneStatus.error : 0) | (isCounted ? DoneStatus.count : 0), count);
  }

  private message(message: Message): void {
    if (message.severity > 10) this.erred = this.failed = true;
    writeMessage(this.next(), message, this.peer, this.session?.inTransaction ? IN_PROGRESS : 0);
  }

  private columns(columns: readonly Column[], orderBy: readonly number[], computes: readonly Compute[]): void {
    const { peer } = this;
    const isWide = peer.capabilities.has('wideTables');
    const formats: Format[] = [];
    this.shape = { columns, formats };
    this.broken = false;
    this.whole('The description of a result set', (out) => {
      out.uint8(isWide ? Token.rowFormat2 : Token.rowFormat).sized(isWide ? 4 : 2, () => {
        out.uint16(columns.length);
        for (const column of columns) {
          const { label, origin } = column;
          const format = formatOf(column, peer, this.session?.textSize);
          formats.push(format);
          const source = sourceOf(column, this.session?.database);
          for (const name of isWide ? [label, ...source] : [label]) peer.writeText(out, name);
          out.uint(statusOf(column), isWide ? 4 : 1);
          writeFormat(
            out,
            format,
            peer,
            origin && (origin.table.startsWith('#') ? origin.table : source.slice(0, 3).join('.')),
          );
          out.uint8(0);
        }
      });
      if (orderBy.length > 0 && columns.length < 256) out.uint8(Token.orderBy).uint16(orderBy.length).bytes(orderBy);
      this.computes = computes.map((compute, at) => this.computeFormat(out, compute, at + 1));
    });
  }

  private computeFormat(out: ByteWriter, { aggregates, by }: Compute, id: number): RowShape {
    const formats: Format[] = [];
    // An aggregate has no name.
    out.uint8(Token.computeNames).sized(2, () => out.uint16(id).fill(0, aggregates.length));
    out.uint8(Token.computeFormat).sized(2, () => {
      out.uint16(id).uint8(aggregates.length);
      for (const { operator, operand, column } of aggregates) {
        const format = formatOf(column, this.peer);
        formats.push(format);
        writeFormat(out.uint8(OPERATORS[operator] ?? 0).uint8(operand), format, this.peer);
        out.uint8(0);
      }
      out.uint8(by.length).bytes(by);
    });
    return { columns: aggregates.map(({ column }) => column), formats };
  }

  private row(values: readonly Value[], { columns, formats }: RowShape, computeId?: number): void {
    if (this.broken) return;
    this.whole('A value of the result set', (out) => {
      if (computeId === undefined) out.uint8(Token.row);
      else out.uint8(Token.computeRow).uint16(computeId);
      formats.forEach((format, at) => {
        const pointerAt = columns[at]?.pointerAt;
        writeValue(out, values[at] ?? null, format, this.peer, pointerAt === undefined ? null : values[pointerAt]);
      });
    });
  }

  /** Writes all of something, or else an error in its place: half a token would leave the client lost. */
  private whole(what: string, write: (out: ByteWriter) => void): void {
    const out = this.next();
    const start = out.length;
    try {
      write(out);
    } catch (error) {
      out.length = start;
      this.broken = true;
      this.error(ErrorNumber.unwritableValue, `${what} cannot be sent. ${messageOf(error)}`);
    }
  }
}

/** The database, owner, table and column that it comes from. */
function sourceOf({ origin }: Column, current = ''): string[] {
  if (!origin) return ['', '', '', ''];
  const { database = current, column } = origin;
  const [, owner = 'dbo', table = ''] = /^(?:([^.]*)\.)?([^]*)$/.exec(origin.table) ?? [];
  return [table.startsWith('#') ? 'tempdb' : database, owner, table, column];
}

function statusOf({ nullable, identity, origin, role }: Column): number {
  return (
    (nullable ? ColumnStatus.nullable : 0) |
    (identity ? ColumnStatus.identity : origin ? ColumnStatus.updatable : 0) |
    (role ? ColumnStatus.key : 0) |
    (role === 'hidden key' ? ColumnStatus.hidden : 0)
  );
}
