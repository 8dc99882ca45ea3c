import { createSecureContext, type SecureContext } from 'node:tls';

export interface Certificate {
  readonly context: SecureContext;
  /** A handshake inside TDS 7's prelogin packets must end with the server's turn, which rules out TLS 1.3. */
  readonly preloginContext: SecureContext;
}

/** Both are PEM. Throws if they are not a certificate and its key. */
export function certificateOf(cert: string | Buffer, key: string | Buffer): Certificate {
  return {
    context: createSecureContext({ cert, key }),
    preloginContext: createSecureContext({ cert, key, maxVersion: 'TLSv1.2' }),
  };
}

let own: Promise<Certificate> | undefined;

/** SQL Server makes one too where it is given none, and many of its clients will not log in without TLS. */
export function selfSignedCertificate(): Promise<Certificate> {
  return (own ??= import('selfsigned')
    .then(({ generate }) => generate([{ name: 'commonName', value: 'localhost' }], { algorithm: 'sha256' }))
    .then(({ cert, private: key }) => certificateOf(cert, key)));
}
