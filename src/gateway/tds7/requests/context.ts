import type { Syntax } from '../../../dialect';
import { Parser } from '../../../parse/parser';
import type { ClientSession, Request, Sink } from '../../backend/model';
import { MAX_INFO_SEVERITY } from '../../wire/messages';
import type { Responder } from '../response';
import type { Peer } from '../types/peer';

/** What every kind of request works with. */
export interface Context {
  readonly session: ClientSession;
  readonly responder: Responder;
  readonly peer: Peer;
  readonly syntax: Syntax;
  readonly maxMessageBytes: number;
  /** The client has sent an attention or has gone, so no further step of its request may start. */
  readonly cancelled: boolean;
}

/** Runs one step of a request, of which the client hears only messages and changes of state. True if it had no error. */
export async function step(context: Context, request: Request, take?: Sink): Promise<boolean> {
  let failed = false;
  if (context.cancelled) return false;
  await context.session.execute(request, (event) => {
    if (event.kind === 'message' && event.severity > MAX_INFO_SEVERITY) failed = true;
    return event.kind === 'message' || event.kind === 'environment' ? context.responder.sink(event) : take?.(event);
  });
  return !failed && !context.cancelled;
}

/** For the few pieces of SQL that belong to the protocol. */
export function parserOf(text: string, { syntax }: Context): Parser {
  return new Parser(text, { start: 0, end: text.length }, syntax, true, new Map());
}
