import type { ClientSession } from '../backend/model';
import { AbandonedMessage, type Channel, type Message } from '../wire/channel';
import { Refusal } from '../wire/messages';
import { PacketType } from '../wire/packets';
import { ProtocolError } from '../wire/protocol-error';
import { announcesBulk, expectBulk, type BulkReceiver } from './bulk-copy';
import { readCommands, type Command } from './commands';
import { Cursors } from './cursors';
import { ErrorNumber } from './error-numbers';
import { Options } from './options';
import type { Peer } from './peer';
import { PreparedStatements } from './prepared-statements';
import { Reply } from './reply';

/** From this severity on, a client expects its connection to end. */
const FATAL = 20;

/** The requests of a client that has logged in. */
export class Conversation {
  hasLoggedOut = false;
  private readonly prepared: PreparedStatements;
  private readonly cursors: Cursors;
  private readonly options: Options;
  private bulkReceiver: BulkReceiver | undefined;

  constructor(
    private readonly channel: Channel,
    private readonly session: ClientSession,
    private readonly peer: Peer,
  ) {
    this.prepared = new PreparedStatements(session, channel.maxMessageBytes);
    this.cursors = new Cursors(session, this.prepared);
    this.options = new Options(session);
  }

  /** The client has been told to send rows or text, and is in the middle of one piece of work. */
  get expectsBulk(): boolean {
    return this.bulkReceiver !== undefined;
  }

  /** A faulty request gets an error, and the connection goes on. */
  async answer(message: Message): Promise<void> {
    const reply = new Reply(this.channel, this.peer, this.session);
    try {
      await this.take(message, reply);
    } catch (error) {
      // The attention that cut it short is answered next.
      if (error instanceof AbandonedMessage) return;
      if (!(error instanceof ProtocolError)) {
        reply.error(ErrorNumber.sessionLost, 'The session has been lost. The log of the gateway says why.', FATAL);
        await reply.send();
        throw error;
      }
      reply.error(error instanceof Refusal ? error.number : ErrorNumber.badToken, error.message);
      reply.endCommand();
    }
    await reply.send();
  }

  private async take(message: Message, reply: Reply): Promise<void> {
    const receiver = this.bulkReceiver;
    this.bulkReceiver = undefined;
    switch (message.type) {
      case PacketType.attention:
        return reply.acknowledgeAttention();
      case PacketType.bulk:
        if (!receiver) throw new ProtocolError('Bulk data came with no insert bulk or writetext bulk before it.');
        await receiver(message, reply);
        return reply.endCommand();
      case PacketType.language:
        return this.runAll([{ kind: 'language', text: this.peer.decode(await message.body()), parameters: [] }], reply);
      case PacketType.tokens:
        return this.runAll(readCommands(await message.body(), this.peer), reply);
      default:
        throw new ProtocolError(`A message of type ${message.type} is not one that the gateway serves.`);
    }
  }

  private async runAll(commands: readonly Command[], reply: Reply): Promise<void> {
    for (const command of commands) {
      if (this.channel.interrupted) return;
      await this.run(command, reply);
      // A cursor's commands come together, and each needs those before it.
      const mustStop = reply.failed && command.kind === 'cursor';
      reply.endCommand();
      if (mustStop) return;
      if (this.channel.full) await this.channel.flush();
    }
  }

  private async run(command: Command, reply: Reply): Promise<void> {
    const { session } = this;
    switch (command.kind) {
      case 'language': {
        const { text, parameters } = command;
        if (!announcesBulk(text)) return session.execute({ kind: 'batch', text, parameters }, reply.sink);
        this.bulkReceiver = await expectBulk(text, session, reply, this.channel.maxMessageBytes);
        return;
      }
      case 'call':
        return session.execute(command, reply.sink);
      case 'dynamic':
        return this.prepared.run(command, reply);
      case 'cursor':
        return this.cursors.run(command, reply);
      case 'option':
        return this.options.run(command, reply);
      case 'logout':
        this.hasLoggedOut = true;
    }
  }
}
