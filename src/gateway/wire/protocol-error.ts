/** The client broke the protocol or a limit. The message is logged and told to the client, so it quotes none of its data. */
export class ProtocolError extends Error {
  override name = 'ProtocolError';
}
