import { existsSync, readFileSync } from 'node:fs';
import { checkServerIdentity, type ConnectionOptions } from 'node:tls';
import { StartError, messageOf } from '../../errors';
import { choiceOf, type Endpoint, userFile } from './parameters';
import type { Parameters } from './url';

/** libpq's modes, and `pg`'s own no-verify. */
const MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full', 'no-verify'] as const;
const VERSIONS = ['TLSv1', 'TLSv1.1', 'TLSv1.2', 'TLSv1.3'] as const;

/** TLS with these options, or none. */
export type Transport = ConnectionOptions | false;

/** What `sslmode` allows, in the order to try. */
export function transportsFor(parameters: Parameters, { host, address }: Endpoint): Transport[] {
  const usesSystemRoots = parameters.sslrootcert === 'system';
  const needsTls = parameters.sslnegotiation === 'direct';
  const mode = choiceOf(parameters, 'sslmode', MODES) ?? (usesSystemRoots || needsTls ? 'verify-full' : 'prefer');
  if (mode === 'disable' || address.startsWith('/')) return [false];
  if (usesSystemRoots && mode !== 'verify-full') throw new StartError('sslrootcert=system needs sslmode=verify-full');

  const ca = usesSystemRoots ? undefined : readTlsFile(parameters, 'sslrootcert', 'root.crt');
  // Anyone can get a certificate from a public authority, so without the host's name one would prove nothing.
  if (mode === 'verify-ca' && !ca) throw new StartError('sslmode=verify-ca needs a root certificate: give sslrootcert');
  const cert = parameters.sslcertmode === 'disable' ? undefined : readTlsFile(parameters, 'sslcert', 'postgresql.crt');
  const tls: ConnectionOptions = {
    ca,
    cert,
    key: cert && readTlsFile(parameters, 'sslkey', 'postgresql.key'),
    passphrase: parameters.sslpassword,
    crl: ca && readTlsFile(parameters, 'sslcrl', 'root.crl'),
    minVersion: choiceOf(parameters, 'ssl_min_protocol_version', VERSIONS),
    maxVersion: choiceOf(parameters, 'ssl_max_protocol_version', VERSIONS),
    // As in libpq, a root certificate is checked in every mode that has one.
    rejectUnauthorized: mode === 'verify-full' || (ca !== undefined && mode !== 'no-verify'),
    checkServerIdentity: (_, certificate) =>
      mode === 'verify-full' ? checkServerIdentity(host, certificate) : undefined,
  };
  return mode === 'allow' ? [false, tls] : mode === 'prefer' ? [tls, false] : [tls];
}

/** A file that a parameter names must be there. The default one need not. */
function readTlsFile(parameters: Parameters, key: string, defaultName: string): Buffer | undefined {
  const path = parameters[key] ?? userFile(`.postgresql/${defaultName}`, defaultName);
  if (parameters[key] === undefined && !existsSync(path)) return undefined;
  try {
    return readFileSync(path);
  } catch (error) {
    throw new StartError(`Cannot read ${key}: ${messageOf(error)}`);
  }
}
