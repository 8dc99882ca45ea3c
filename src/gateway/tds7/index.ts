import type { Connection, Protocol } from '../connection';
import { ByteReader } from '../wire/byte-reader';
import { AbandonedMessage, type Message } from '../wire/channel';
import { notice, Refusal } from '../wire/messages';
import { LAST_PACKET, PacketType } from '../wire/packets';
import { ProtocolError } from '../wire/protocol-error';
import { type LoggedIn, logIn } from './login';
import { announceBulk, type BulkTarget, IGNORE_MESSAGE, isInsertBulk, loadBulk } from './requests/bulk';
import { describeForBulk } from './requests/bulk-columns';
import type { Context } from './requests/context';
import { Procedures } from './requests/procedures';
import { readCalls } from './requests/rpc';
import { runTransactionRequest } from './requests/transactions';
import { Responder } from './response';
import { Version } from './versions';

/** In the status of a request's first packet. */
const RESET = 0x08;
const RESET_BUT_FOR_TRANSACTION = 0x10;

const BAD_STREAM = 4002;
const FATAL = 20;

/** TDS 7.1 to 7.4, and 8, from Microsoft's open specification MS-TDS. */
export const serveTds7: Protocol = async (connection, first) => {
  const loggedIn = await logIn(connection, first);
  if (loggedIn) await new Requests(connection, loggedIn).serve();
};

class Requests {
  private readonly context: Context;
  private readonly procedures: Procedures;
  /** Where the rows of the next message go, if the last one was an `insert bulk`. */
  private bulkTarget: BulkTarget | undefined;

  constructor(
    private readonly connection: Connection,
    { session, peer }: LoggedIn,
  ) {
    const { channel, source } = connection;
    this.context = {
      session,
      peer,
      responder: new Responder(channel, session, peer),
      syntax: source.dialect.syntax,
      maxMessageBytes: channel.maxMessageBytes,
      get cancelled(): boolean {
        return channel.interrupted;
      },
    };
    this.procedures = new Procedures(this.context);
  }

  async serve(): Promise<void> {
    const { responder } = this.context;
    const { connection } = this;
    // Stopping does not come between an `insert bulk` and its rows.
    for (let message; (message = await (this.bulkTarget ? connection.channel.next() : connection.nextRequest()));) {
      try {
        await this.answer(message);
      } catch (error) {
        if (error instanceof Refusal) responder.message(error.asMessage());
        else if (!(error instanceof AbandonedMessage)) throw await this.fail(error);
        // A message that an attention cut short is answered with that.
        else if (message.lastStatus & LAST_PACKET) responder.done('other', { failed: true });
        else continue;
      }
      await responder.end();
    }
  }

  private async answer(message: Message): Promise<void> {
    const { context, bulkTarget } = this;
    this.bulkTarget = undefined;
    switch (message.type) {
      case PacketType.attention:
        return context.responder.acknowledgeAttention();
      case PacketType.language:
        return this.runBatch((await this.open(message)).rest().toString('utf16le'));
      case PacketType.rpc:
        return this.procedures.run(readCalls(await this.open(message), context.peer));
      case PacketType.transaction:
        return runTransactionRequest(await this.open(message), context);
      case PacketType.bulk:
        if (!bulkTarget) throw new ProtocolError('Bulk data came without an `insert bulk`.');
        return loadBulk(message, bulkTarget, context);
      default:
        throw new ProtocolError(`A message of type ${message.type} is not a request.`);
    }
  }

  /** Reads a request as far as its content, and resets the session if it asks for that. */
  private async open(message: Message): Promise<ByteReader> {
    const reader = new ByteReader(await message.body());
    if (message.lastStatus & IGNORE_MESSAGE) throw new AbandonedMessage();
    // The headers name the client's transaction, of which a session has only one.
    if (this.context.peer.version >= Version.v72) reader.skip(reader.uint32() - 4);
    if (message.status & (RESET | RESET_BUT_FOR_TRANSACTION)) await this.procedures.reset(!(message.status & RESET));
    return reader;
  }

  private async runBatch(text: string): Promise<void> {
    const { context } = this;
    if (context.cancelled) return;
    if (isInsertBulk(text)) this.bulkTarget = await announceBulk(text, context);
    else if (!(await describeForBulk(text, context)))
      await context.session.execute({ kind: 'batch', text }, context.responder.sink);
  }

  /** Tells the client why its connection ends, and gives the error back. */
  private async fail(error: unknown): Promise<unknown> {
    const { responder } = this.context;
    responder.message(
      error instanceof ProtocolError
        ? notice(BAD_STREAM, `The incoming TDS stream is incorrect. ${error.message}`, FATAL)
        : notice(596, 'The session is lost. The gateway’s log says why.', FATAL),
    );
    await responder.end();
    return error;
  }
}
