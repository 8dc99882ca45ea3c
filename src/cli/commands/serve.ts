import { readFile } from 'node:fs/promises';
import { isIPv6 } from 'node:net';
import { Command, InvalidArgumentError } from 'commander';
import type { ServeOptions } from '../../api/serve';
import { messageOf, StartError } from '../../errors';
import { DEFAULT_LIMITS, type Limits } from '../../gateway/limits';
import { settingsOf, withSources, type SourceFlags } from '../flags';
import { print, printable } from '../terminal';

interface ServeFlags
  extends SourceFlags, Partial<Limits>, Pick<ServeOptions, 'database' | 'host' | 'port' | 'allowPlaintext'> {
  readonly tlsCert?: string;
  readonly tlsKey?: string;
}

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

export function serveCommand(): Command {
  const { maxConnections, maxMessageBytes, loginTimeout, drainTimeout } = DEFAULT_LIMITS;
  return withSources(new Command('serve'))
    .description('speak the source server’s protocol, so that its clients connect unchanged')
    .option('--database <url>', 'the converted database (default: PATHS, on the embedded engine)')
    .option('--host <address>', 'the address to listen on (default: 127.0.0.1)')
    .option('--port <n>', 'the port, or 0 for any that is free (default: the source server’s usual one)', parseNumber)
    .option('--tls-cert <file>', 'a PEM certificate; clients must then use TLS')
    .option('--tls-key <file>', 'the certificate’s private key')
    .option('--allow-plaintext', 'listen beyond loopback without TLS')
    .option('--max-connections <n>', `refuse logins past this many (default: ${maxConnections})`, parseNumber)
    .option('--max-message-bytes <n>', `refuse longer requests (default: ${maxMessageBytes})`, parseNumber)
    .option(
      '--login-timeout <seconds>',
      `drop a client that is slower to log in (default: ${loginTimeout})`,
      parseNumber,
    )
    .option('--drain-timeout <seconds>', `how long SIGTERM waits for open work (default: ${drainTimeout})`, parseNumber)
    .action(async (paths: string[], flags: ServeFlags) => {
      const { inputs, ...settings } = await settingsOf(paths, flags, { needsInputs: false });
      const { serve } = await import('../../api/serve');
      const { host, port, close } = await serve(flags.database !== undefined && paths.length === 0 ? [] : inputs, {
        ...flags,
        ...settings,
        tls: await readTls(flags),
        onLog: (line) => console.error(printable(line)),
      });
      const stopping = firstSignal();
      await print(`Listening on ${isIPv6(host) ? `[${host}]` : host}:${port}\n`);
      await stopping;
      await close();
    });
}

function parseNumber(text: string): number {
  if (!/^\d+(\.\d+)?$/.test(text)) throw new InvalidArgumentError('Give a number.');
  return Number(text);
}

async function readTls({ tlsCert, tlsKey }: ServeFlags): Promise<ServeOptions['tls']> {
  if (tlsCert === undefined && tlsKey === undefined) return undefined;
  if (tlsCert === undefined || tlsKey === undefined) throw new StartError('Give both --tls-cert and --tls-key');
  try {
    return { cert: await readFile(tlsCert), key: await readFile(tlsKey) };
  } catch (error) {
    throw new StartError(messageOf(error));
  }
}

/** A second signal ends the process at once. */
function firstSignal(): Promise<void> {
  return new Promise((resolve) => {
    const stop = (): void => {
      for (const signal of SIGNALS) process.off(signal, stop);
      resolve();
    };
    for (const signal of SIGNALS) process.on(signal, stop);
  });
}
