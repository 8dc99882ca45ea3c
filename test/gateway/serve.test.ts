import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { connect } from 'node:tls';
import { generate } from 'selfsigned';
import { checkExposure } from '../../src/gateway/exposure';
import { folderWith, tsql2pg } from '../support/cli';
import { SERVER_URL } from '../support/server';
import { startGateway } from './support';
import { RawClient } from './tds5/client';

// Nothing here needs a server, so it runs once.
(SERVER_URL ? describe.skip : describe)('tsql2pg serve', () => {
  test('installs its inputs, serves them over TLS alone, logs no password, and ends on SIGTERM', async () => {
    const { cert, private: key } = await generate([{ name: 'commonName', value: 'localhost' }], {
      keySize: 2048,
      algorithm: 'sha256',
    });
    const folder = folderWith({ cert, key, 'shop.sql': "create procedure greet as select 'hello'\ngo\n" });
    const gateway = await startGateway([
      join(folder, 'shop.sql'),
      '--tls-cert',
      join(folder, 'cert'),
      '--tls-key',
      join(folder, 'key'),
    ]);
    try {
      const login = { user: 'sa', password: 'hunter2' };
      const refusal = await (await RawClient.connect(gateway.port)).logIn(login);
      expect(refusal).toMatchObject({ loginAnswer: 6, messages: [{ text: expect.stringContaining('TLS') }] });

      const client = new RawClient(
        connect({
          host: '127.0.0.1',
          port: gateway.port,
          servername: 'localhost',
          ca: cert,
          checkServerIdentity: () => undefined,
        }),
      );
      await client.logIn(login);
      expect((await client.query('greet')).texts).toEqual([['hello']]);
    } finally {
      expect(await gateway.stop()).toBe(0);
    }
    expect(gateway.log()).toContain('TLS');
    expect(gateway.log()).not.toContain('hunter2');
  }, 180_000);

  test.each([
    [['--tls-cert', 'cert.pem'], 'both'],
    [['--tls-cert', __filename, '--tls-key', __filename], 'certificate'],
    [['--port', '70000'], 'port'],
    [['--max-connections', '0'], 'maxConnections'],
  ])('refuses %j', async (args, reason) => {
    expect(await tsql2pg(['serve', '--port', '0', ...args])).toEqual({
      status: 2,
      stdout: '',
      stderr: expect.stringContaining(reason),
    });
  });

  test('says so if its port is taken', async () => {
    const server = createServer().listen(0, '127.0.0.1');
    await once(server, 'listening');
    const { port } = server.address() as AddressInfo;
    // Nothing connects to the database before a client logs in.
    const args = ['--port', String(port), '--database', `postgres://127.0.0.1:${port}/none`];
    const outcome = await tsql2pg(['serve', ...args]).finally(() => server.close());
    expect(outcome).toMatchObject({ status: 2, stderr: expect.stringContaining('EADDRINUSE') });
  });
});

describe('an address', () => {
  const bare = { hasTls: false, allowsPlaintext: false, checksPasswords: true };

  test.each(['127.0.0.1', '127.8.9.1', '::1', '::ffff:127.0.0.1'])('%s needs nothing', (address) => {
    expect(() => checkExposure(address, bare)).not.toThrow();
  });

  test.each(['0.0.0.0', '::', '192.0.2.1'])('%s needs TLS and passwords, or the flag', (address) => {
    expect(() => checkExposure(address, bare)).toThrow('--allow-plaintext');
    expect(() => checkExposure(address, { ...bare, hasTls: true })).not.toThrow();
    expect(() => checkExposure(address, { ...bare, allowsPlaintext: true })).not.toThrow();
    expect(() => checkExposure(address, { ...bare, hasTls: true, checksPasswords: false })).toThrow('--database');
  });
});
