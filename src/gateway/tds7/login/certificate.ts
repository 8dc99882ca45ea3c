import { createSecureContext, type SecureContext, type SecureContextOptions } from 'node:tls';

/** A handshake inside prelogin packets must end with the server's turn, which rules out TLS 1.3. */
const contextOf = (certificate: SecureContextOptions): SecureContext =>
  createSecureContext({ ...certificate, maxVersion: 'TLSv1.2' });

const given = new WeakMap<SecureContextOptions, SecureContext>();
let own: Promise<SecureContext> | undefined;

/** With no certificate, the gateway makes one as SQL Server does, since many clients will not log in without TLS. */
export async function preloginContext(certificate: SecureContextOptions | undefined): Promise<SecureContext> {
  if (!certificate) return (own ??= selfSigned());
  const context = given.get(certificate) ?? contextOf(certificate);
  given.set(certificate, context);
  return context;
}

async function selfSigned(): Promise<SecureContext> {
  const { generate } = await import('selfsigned');
  const { cert, private: key } = await generate([{ name: 'commonName', value: 'localhost' }], { algorithm: 'sha256' });
  return contextOf({ cert, key });
}
