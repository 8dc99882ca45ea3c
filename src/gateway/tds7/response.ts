import { describeType, type SqlType } from '../../dialect/types';
import type {
  ClientSession,
  Command,
  Compute,
  EnvironmentChange,
  Message,
  Output,
  ResponseEvent,
  Value,
} from '../backend/model';
import type { Channel } from '../wire/channel';
import { MAX_INFO_SEVERITY, notice } from '../wire/messages';
import { DoneStatus, type DoneToken, Environment, type Field, type SentColumn, Token, TokenWriter } from './tokens';
import { outgoingType } from './types/outgoing';
import type { Peer } from './types/peer';
import { Version } from './versions';

/** Drivers read these to tell a count of changed rows from a count of selected ones. */
const COMMANDS: Readonly<Record<Command, number>> = {
  select: 0xc1,
  fetch: 0xc1,
  insert: 0xc3,
  delete: 0xc4,
  update: 0xc5,
  merge: 0x117,
  execute: 0xe0,
  other: 0xfd,
};

const OVERFLOW = 8115;
const NOTHING = Buffer.alloc(0);

/** What ends a remote procedure call. */
export interface CallResult {
  /** Absent if the procedure did not run. */
  readonly status?: number;
  readonly outputs?: readonly Output[];
}

/** Turns what the backend gives into tokens, one response after another. */
export class Responder {
  /** The response is to a remote procedure call, so each statement is one of a procedure. */
  inCall = false;
  private readonly tokens: TokenWriter;
  /** A `done` says whether more follows, so each waits for the next token. */
  private held: DoneToken | undefined;
  /** There has been an error since the last `done`. */
  private failed = false;
  private fields: readonly Field[] = [];
  private computes: readonly Compute[] = [];
  /** The rest of the result set is not sent. */
  private broken = false;
  private lostCharacter = false;
  private transactions = 0;
  /** A repeated request has the same types. */
  private readonly formats = new WeakMap<SqlType, { textSize: number; nullable: boolean; format: Field['format'] }>();

  constructor(
    private readonly channel: Channel,
    private readonly session: ClientSession,
    private readonly peer: Peer,
  ) {
    this.tokens = new TokenWriter(channel.out, peer.version);
  }

  readonly sink = (event: ResponseEvent): Promise<void> | undefined => {
    this.write(event);
    if (event.kind === 'message') this.channel.pushSoon();
    return this.caughtUp();
  };

  /** A promise, if the client must read what has been written before there is more. */
  caughtUp(): Promise<void> | undefined {
    return this.channel.full ? this.channel.flush() : undefined;
  }

  message(message: Message): void {
    this.next().message(message);
    if (message.severity > MAX_INFO_SEVERITY) this.failed = true;
  }

  columns(columns: readonly SentColumn[], { withOrigins = false } = {}): void {
    this.fields = columns.map((column) => this.fieldOf(column));
    this.broken = false;
    this.next().columns(this.fields);
    if (withOrigins) this.tokens.origins(columns);
  }

  done(command: Command, { count, failed = false, inProcedure = false }: DoneFacts = {}): void {
    if (this.lostCharacter) this.warnOfLoss();
    const ownToken = command === 'execute' ? Token.doneProcedure : Token.done;
    this.hold(inProcedure || this.inCall ? Token.doneInProcedure : ownToken, COMMANDS[command], failed, count);
  }

  endCall({ status, outputs = [] }: CallResult, isLast: boolean): void {
    if (status !== undefined) this.next().status(status);
    for (const { position = 0, column, value } of outputs) {
      const field = this.fieldOf(column);
      this.attempt([field], [value], () => this.tokens.output(position, field, value));
    }
    if (this.lostCharacter) this.warnOfLoss();
    this.hold(Token.doneProcedure, COMMANDS.execute, false, undefined, isLast ? 0 : DoneStatus.moreCalls);
  }

  acknowledgeReset(): void {
    if (this.peer.version >= Version.v72) this.next().environment(Environment.reset, NOTHING);
  }

  acknowledgeAttention(): void {
    this.hold(Token.done, COMMANDS.other, false, undefined, DoneStatus.attention);
  }

  /** Sends the end of the response. */
  end(): Promise<void> {
    if (!this.held || this.held.token === Token.doneInProcedure) this.hold(Token.done, COMMANDS.other, false);
    if (this.held) this.tokens.done(this.held);
    this.held = undefined;
    this.inCall = false;
    return this.channel.send();
  }

  private write(event: ResponseEvent): void {
    switch (event.kind) {
      case 'columns':
        this.columns(event.columns, { withOrigins: this.session.browses });
        this.computes = event.computes;
        if (event.orderBy.length > 0) this.tokens.order(event.orderBy);
        return;
      case 'rows':
        return event.rows.forEach((row) => this.row(row));
      case 'compute-row':
        return this.computeRow(event.compute, event.values);
      case 'done':
        return this.done(event.command, event);
      case 'message':
        return this.message(event);
      case 'status':
        return this.next().status(event.value);
      case 'environment':
        return this.environment(event);
      // A batch's outputs go to its variables, and a call's are sent by `endCall`.
      case 'outputs':
      case 'parameters':
        return;
    }
  }

  private row(values: readonly Value[]): void {
    if (!this.broken) this.broken = !this.attempt(this.fields, values, () => this.tokens.row(this.fields, values));
  }

  /** TDS 7.4 has no such row. It goes as a result set of its own, which is how ODBC and ADO show one anyway. */
  private computeRow(compute: number, values: readonly Value[]): void {
    const details = this.fields.map(({ column }) => column);
    const aggregates = this.computes[compute]?.aggregates ?? [];
    this.done('select');
    this.columns(aggregates.map(({ operator, column }) => ({ ...column, label: operator })));
    this.row(values);
    this.done('select');
    this.columns(details);
  }

  /** PostgreSQL can hold values that the source's type cannot, such as a date after the year 9999. */
  private attempt(fields: readonly Field[], values: readonly Value[], write: () => void): boolean {
    this.next();
    const { out } = this.channel;
    const start = out.length;
    const fits = (action: () => void): boolean => {
      try {
        action();
        return true;
      } catch {
        return false;
      }
    };
    if (fits(write)) return true;
    const culprit = fields.find(({ format }, at) => !fits(() => format.write(out, values[at] ?? null)))?.column;
    out.length = start;
    const what = culprit ? `'${culprit.label}' to data type ${describeType(culprit.type)}` : 'a value';
    this.message(notice(OVERFLOW, `Arithmetic overflow error converting ${what}.`, 16));
    return false;
  }

  private environment(change: EnvironmentChange): void {
    if (change.what === 'charset') return;
    if (change.what !== 'transaction') return this.next().environment(Environment[change.what], change.to, change.from);
    if (this.peer.version < Version.v72) return;
    if (change.to === 'begin') this.transactions++;
    const descriptor = Buffer.alloc(8);
    descriptor.writeUIntLE(this.transactions, 0, 6);
    const [now, before] = change.to === 'begin' ? [descriptor, NOTHING] : [NOTHING, descriptor];
    this.next().environment(Environment[change.to], now, before);
  }

  private warnOfLoss(): void {
    this.lostCharacter = false;
    const text = `Characters that ${this.peer.collation.encoding} lacks were sent as '?'. Check the gateway's characterSet.`;
    this.message(notice(0, text, MAX_INFO_SEVERITY));
  }

  private fieldOf(given: SentColumn): Field {
    // A null that analysis did not foresee could not be sent in a fixed type, so only a table's word is taken.
    const nullable = given.nullable || !given.origin;
    const column = nullable === given.nullable ? given : { ...given, nullable };
    const { textSize } = this.session;
    const known = this.formats.get(column.type);
    if (known?.textSize === textSize && known.nullable === nullable) return { column, format: known.format };
    const onLostCharacter = (): void => void (this.lostCharacter = true);
    const format = outgoingType(column.type, nullable, { textSize, onLostCharacter, ...this.peer });
    this.formats.set(column.type, { textSize, nullable, format });
    return { column, format };
  }

  private hold(token: number, command: number, failed: boolean, count?: number, status = 0): void {
    this.next();
    this.held = { token, command, count, status: status | (failed || this.failed ? DoneStatus.error : 0) };
    this.failed = false;
  }

  /** The writer, for a token that follows any `done` that is waiting. */
  private next(): TokenWriter {
    const { held } = this;
    if (held)
      this.tokens.done({
        token: held.token,
        command: held.command,
        count: held.count,
        status: held.status | DoneStatus.more,
      });
    this.held = undefined;
    return this.tokens;
  }
}

interface DoneFacts {
  readonly count?: number;
  readonly failed?: boolean;
  readonly inProcedure?: boolean;
}
