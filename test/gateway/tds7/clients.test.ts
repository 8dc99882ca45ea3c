import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeIf, findProgram } from '../../apps/programs';
import { execute, writeFiles } from '../../support/cli';
import { describeOnServer } from '../../support/database';
import { JTDS_JAR, useFreeTds } from '../programs';
import { useGateway } from '../support';

describeOnServer('SQL Server clients', () => {
  const gateway = useGateway('--dialect', 'mssql');
  const { folder, freetds, bsqldb } = useFreeTds(gateway, '7.4');

  describeIf(findProgram('freebcp'))('FreeTDS', () => {
    // By default it encrypts only the login.
    test.each([
      ['7.1', 'request', 'FALSE'],
      ['7.2', 'off', 'FALSE'],
      ['7.3', 'require', 'TRUE'],
      ['auto', 'request', 'FALSE'],
    ])('tsql, with version %s and encryption %s', async (version, encryption, isEncrypted) => {
      const input = `select n = 1, word = N'é日', cast('é' as varchar(max)) as long, encrypt_option
        from sys.dm_exec_connections where session_id = @@spid\nprint 'hello'\nselect 1 / 0\ngo\n`;
      const settings = `tds version = ${version}\nencryption = ${encryption}`;
      const { stdout, stderr } = await freetds('tsql', ['-o', 'q'], { input, settings });
      expect(stdout).toContain(`n\tword\tlong\tencrypt_option\n1\té日\té\t${isEncrypted}\n`);
      expect(stderr).toMatch(/hello\n[^]*Msg 8134 \(severity 16/);
    });

    test('tsql is told why it is refused', async () => {
      const { stderr } = await freetds('tsql', [], { settings: 'tds version = 7.0' });
      expect(stderr).toContain('It needs TDS 7.1 or later');
    });

    test.each(['7.1', '7.4'])('freebcp copies in and out, with version %s', async (version) => {
      await bsqldb(`drop table if exists cargo
        create table cargo (id int not null, flag bit not null, code nchar(2), price numeric(20, 2), cost money not null,
          tag uniqueidentifier, stamp varbinary(4), story text, long nvarchar(max), big bigint not null)\ngo\n`);
      const rows = Array.from({ length: 300 }, (_, id) => [
        ...[id, id % 2, '日 ', `-${id + 1}.25`, `${id}.5000`, id % 2 ? '01234567-89AB-CDEF-0123-456789ABCDEF' : ''],
        ...[id % 2 ? '01ff' : '', 'é'.repeat((id % 5) * 300), 'ł'.repeat((id % 3) * 2500), -id - 1],
      ]);
      const data = rows.map((row) => `${row.join('\t')}\n`).join('');
      writeFiles(folder, { 'in.txt': data });
      const settings = `tds version = ${version}`;
      const loaded = await freetds('freebcp', ['cargo', 'in', 'in.txt', '-c', '-b', '200'], { settings });
      expect(loaded.stdout + loaded.stderr).toContain('300 rows copied');
      await freetds('freebcp', ['select * from cargo order by id', 'queryout', 'out.txt', '-c', '-T', '99999'], {
        settings,
      });
      expect(readFileSync(join(folder, 'out.txt'), 'utf8')).toBe(data);
    });

    test('freebcp keeps identity values only with -E', async () => {
      await bsqldb("create table ticket (id int identity, state varchar(9) default 'new', due date)\ngo\n");
      writeFiles(folder, { 'in.txt': '50\t\t2024-02-29\n' });
      await freetds('freebcp', ['ticket', 'in', 'in.txt', '-c']);
      await freetds('freebcp', ['ticket', 'in', 'in.txt', '-c', '-E']);
      expect(await bsqldb('select id, state, day(due) from ticket order by id\ngo\n')).toBe('1|new|29\n50|new|29\n');
    });
  });

  describeIf(findProgram('javac') && existsSync(JTDS_JAR))('jTDS', () => {
    test('prepares, batches, calls, scrolls, updates through a cursor, and reads the catalog', async () => {
      const { stdout, stderr } = await execute('java', [
        ...['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', '-Dfile.encoding=UTF-8', '-cp', JTDS_JAR],
        ...[
          join(__dirname, 'Jtds.java'),
          `jdbc:jtds:sqlserver://127.0.0.1:${gateway.port}`,
          gateway.user,
          gateway.password,
        ],
      ]);
      expect(stderr).toBe('');
      expect(stdout.trim().split('\n')).toEqual([
        'server Microsoft SQL Server 16',
        'inserted 1 [1]',
        "row é日' -12.34 2024-02-29 13:05:09.12 40000",
        'batch [0, 1, 1, 1, 1]',
        'rolled back 5',
        'call 2 heavy',
        'scrolled true 5 true 4 true 2 [3, 4, 5] true',
        'updated changed null',
        'left [c2, changed, c5, added]',
        ...[
          'column label nvarchar 40',
          'column price decimal 9',
          'column sent datetime2 22',
          'column note text 2147483647',
        ],
        'error HYT00',
        'counted [5]',
        'fetched [1, 2, 3, 5, 6]',
      ]);
    });
  });
});
