import type { ClientSession } from '../backend/model';
import { Refusal } from '../wire/messages';
import type { DynamicCommand } from './commands';
import { ErrorNumber } from './error-numbers';
import type { Reply } from './reply';
import { Token } from './tokens';

const ACKNOWLEDGE = 0x20;
/** Clients wrap a statement in a procedure of its id. */
const WRAPPER = /^\s*create\s+proc(?:edure)?\s+(\S+)\s+as\s/i;

/** One connection's prepared statements. Only their text is kept, since the backend caches conversions. */
export class PreparedStatements {
  private readonly texts = new Map<string, string>();
  private length = 0;

  constructor(
    private readonly session: ClientSession,
    /** The most characters of all their ids and texts together. */
    private readonly maxLength: number,
  ) {}

  textOf(id: string): string {
    const text = this.texts.get(id);
    if (text === undefined) throw new Refusal(ErrorNumber.noSuchStatement, `There is no prepared statement '${id}'.`);
    return text;
  }

  async run({ action, id, text: wrapped, parameters }: DynamicCommand, reply: Reply): Promise<void> {
    const out = reply.token(Token.dynamic);
    out.sized(2, () => reply.peer.writeText(out.bytes([ACKNOWLEDGE, 0]), id));
    const wrapper = WRAPPER.exec(wrapped);
    const text = wrapper?.[1] === id ? wrapped.slice(wrapper[0].length) : wrapped;

    switch (action) {
      case 'prepare':
        return this.prepare(id, text, reply);
      case 'describe-input':
        return this.describe(this.textOf(id), reply, ['parameters']);
      case 'describe-output':
        return this.describe(this.textOf(id), reply, ['columns']);
      case 'execute':
        return this.execute(this.textOf(id), parameters, reply);
      case 'execute-now':
        return this.execute(text, parameters, reply);
      case 'deallocate':
        return this.forget(id);
    }
  }

  private async prepare(id: string, text: string, reply: Reply): Promise<void> {
    this.forget(id);
    if (this.length + id.length + text.length > this.maxLength)
      throw new Refusal(ErrorNumber.noRoom, 'The connection has too many prepared statements. Deallocate some.');
    await this.describe(text, reply, ['parameters', 'columns']);
    if (reply.failed) return;
    this.texts.set(id, text);
    this.length += id.length + text.length;
  }

  private forget(id: string): void {
    const text = this.texts.get(id);
    if (text !== undefined) this.length -= id.length + text.length;
    this.texts.delete(id);
  }

  /** On Sybase it runs as a procedure, and FreeTDS waits for ever after an empty result set that does not end as one's does. */
  private execute(text: string, parameters: DynamicCommand['parameters'], reply: Reply): Promise<void> {
    return this.session.execute({ kind: 'batch', text, parameters }, (event) =>
      reply.sink(event.kind === 'done' && event.command !== 'execute' ? { ...event, inProcedure: true } : event),
    );
  }

  private describe(text: string, reply: Reply, wanted: readonly ('parameters' | 'columns')[]): Promise<void> {
    return this.session.execute({ kind: 'describe', text }, (event) => {
      if (event.kind === 'columns' && wanted.includes(event.kind)) reply.write({ ...event, orderBy: [], computes: [] });
      else if (event.kind === 'message' || wanted.some((kind) => kind === event.kind)) reply.write(event);
      return undefined;
    });
  }
}
