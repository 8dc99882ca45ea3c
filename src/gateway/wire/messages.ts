import type { Message } from '../backend/model';
import { ProtocolError } from './protocol-error';

/** Above this, a message is an error. */
export const MAX_INFO_SEVERITY = 10;

/** A message that the gateway itself sends. */
export function notice(number: number, text: string, severity = 0): Message {
  return { kind: 'message', number, severity, state: 1, text, line: 1 };
}

/** A request that is answered with one of the source's errors, after which the connection goes on. */
export class Refusal extends ProtocolError {
  override name = 'Refusal';

  constructor(
    readonly number: number,
    text: string,
    readonly severity = 16,
  ) {
    super(text);
  }

  asMessage(): Message {
    return notice(this.number, this.message, this.severity);
  }
}
