import type { Protocol } from '../connection';
import { Conversation } from './conversation';
import { logIn } from './login';

/** TDS 5.0, the protocol of Sybase's clients. */
export const serveTds5: Protocol = async (connection, first) => {
  const { channel } = connection;
  const loggedIn = await logIn(connection, first);
  if (!loggedIn) return;
  const conversation = new Conversation(channel, loggedIn.session, loggedIn.peer);
  while (!conversation.hasLoggedOut) {
    const message = await (conversation.expectsBulk ? channel.next() : connection.nextRequest());
    if (!message) return;
    await conversation.answer(message);
  }
};
