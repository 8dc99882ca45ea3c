import { join } from 'node:path';
import { execute, folderWith, writeFiles } from '../support/cli';

export const JTDS_JAR = process.env.JTDS ?? '/usr/share/java/jtds.jar';

export function useFreeTds(gateway: { port: number; user: string; password: string }, version: string) {
  const folder = folderWith();

  /** Runs a program of FreeTDS's, whose only server is this gateway. */
  async function freetds(program: string, args: string[], { input = '', settings = `tds version = ${version}` } = {}) {
    writeFiles(folder, {
      'freetds.conf': `[gateway]\nhost = 127.0.0.1\nport = ${gateway.port}\nclient charset = UTF-8\n${settings}\n`,
    });
    const login =
      program === 'perl'
        ? [gateway.user, gateway.password]
        : ['-S', 'gateway', '-U', gateway.user, '-P', gateway.password];
    const env = { FREETDSCONF: join(folder, 'freetds.conf'), LC_ALL: 'C.UTF-8' };
    return execute(program, [...args, ...login], { input, env, cwd: folder });
  }

  const bsqldb = async (input: string) => {
    const { stdout, stderr, status } = await freetds('bsqldb', ['-q', '-t', '|'], { input });
    expect({ status, stderr: status ? stderr : '' }).toEqual({ status: 0, stderr: '' });
    return stdout;
  };

  return { folder, freetds, bsqldb };
}
