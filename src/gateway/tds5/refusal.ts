import type { Message } from '../backend/model';
import { ProtocolError } from '../wire/protocol-error';

/** A request that is answered with an error, after which the connection goes on. */
export class Refusal extends ProtocolError {
  override name = 'Refusal';

  constructor(
    readonly number: number,
    text: string,
  ) {
    super(text);
  }
}

export const ErrorNumber = {
  noSuchColumn: 207,
  noSuchObject: 208,
  noSuchCursor: 557,
  noRoom: 701,
  unreadableText: 2402,
  unwritableText: 2403,
  unknownCharset: 2409,
  noSuchStatement: 2812,
  unwritableValue: 3606,
  badToken: 3805,
  loginFailed: 4002,
  databaseChanged: 5701,
  sessionLost: 5702,
} as const;

export function gatewayMessage(number: number, severity: number, text: string): Message {
  return { kind: 'message', number, severity, state: 1, text, line: 0 };
}
