import type { Message } from '../backend/model';

/** Above this, a message is an error. */
export const MAX_INFO_SEVERITY = 10;

export function notice(number: number, text: string, severity = 0): Message {
  return { kind: 'message', number, severity, state: 1, text, line: 1 };
}

/** An error of SQL Server's that the gateway raises itself. It ends a call, and the connection goes on. */
export class Refusal extends Error {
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
