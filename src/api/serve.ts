import { lookup } from 'node:dns/promises';
import { messageOf, StartError } from '../errors';
import { openBackend } from '../gateway/backend';
import { checkExposure } from '../gateway/exposure';
import { checkedLimits, type Limits } from '../gateway/limits';
import { listen, type Gateway } from '../gateway/listener';
import { certificateOf, type Certificate } from '../gateway/wire/certificate';
import { compileOptions, type Input, type Options } from './options';
import { readInputs, withDefaultNames } from './sources';

export interface ServeOptions extends Omit<Options, 'overrides' | 'accept'>, Partial<Limits> {
  /** The URL of the converted database. Without it, the inputs are installed on the embedded engine. */
  readonly database?: string;
  /** The default is 127.0.0.1. One that is not loopback needs `tls` or `allowPlaintext`. */
  readonly host?: string;
  /** 0 is any that is free. The default is the source server's usual one. */
  readonly port?: number;
  /** In PEM form. Clients must then use TLS. */
  readonly tls?: { readonly cert: string | Buffer; readonly key: string | Buffer };
  readonly allowPlaintext?: boolean;
  /** Is given each line of the log. */
  readonly onLog?: (line: string) => void;
}

/** Speaks the source server's protocol to its clients. It resolves once they can connect. */
export async function serve(inputs: Input | readonly Input[], options: ServeOptions = {}): Promise<Gateway> {
  const { database, tls, allowPlaintext = false, onLog: log = (): void => undefined } = options;
  const given = compileOptions(options);
  const { port = given.dialect.client.port } = options;
  if (!Number.isInteger(port) || port < 0 || port > 65_535) throw new StartError(`There is no port ${port}`);
  const hasInputs = [inputs].flat().length > 0;
  if (hasInputs && database !== undefined)
    throw new StartError(
      'Inputs are installed only on the embedded engine. Install them in the database, and leave them out',
    );
  const limits = checkedLimits(options);
  const certificate = tls && checkedCertificate(tls);
  const host = await addressOf(options.host ?? '127.0.0.1');
  checkExposure(host, {
    hasTls: tls !== undefined,
    allowsPlaintext: allowPlaintext,
    checksPasswords: database !== undefined,
  });

  const read = hasInputs ? await readInputs(inputs, options) : undefined;
  for (const { level, file, line, message } of read?.diagnostics ?? [])
    if (level === 'manual') log(`${file}:${line}: ${message}`);
  const source = read ? withDefaultNames(given, read) : given;
  const backend = await openBackend({
    compile: source,
    target: database === undefined ? { sources: read?.sources ?? [] } : { url: database },
    onWarning: log,
    onUnconverted: ({ text, codes }) => log(`Not converted [${codes.join(', ')}]: ${text.replace(/\s+/g, ' ').trim()}`),
  });
  const gateway = await listen({ host, port, backend, source, certificate, limits, log }).catch(
    async (error: unknown) => {
      await backend.close();
      throw error;
    },
  );
  let closing: Promise<void> | undefined;
  return { ...gateway, close: () => (closing ??= gateway.close()) };
}

async function addressOf(host: string): Promise<string> {
  // To Node, an empty host is every address.
  const found = host === '' ? undefined : await lookup(host).catch(() => undefined);
  if (!found) throw new StartError(`The host "${host}" has no address`);
  return found.address;
}

function checkedCertificate({ cert, key }: NonNullable<ServeOptions['tls']>): Certificate {
  try {
    if (cert.length === 0 || key.length === 0) throw new Error('one is empty');
    return certificateOf(cert, key);
  } catch (error) {
    throw new StartError(`The certificate and its key cannot be used: ${messageOf(error)}`);
  }
}
