import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeIf, findProgram } from '../../apps/programs';
import { execute, writeFiles } from '../../support/cli';
import { describeOnServer } from '../../support/database';
import { JTDS_JAR, useFreeTds } from '../programs';
import { useGateway } from '../support';

describeOnServer('Sybase clients', () => {
  const gateway = useGateway();
  const { folder, freetds, bsqldb } = useFreeTds(gateway, '5.0');

  describeIf(findProgram('freebcp'))('FreeTDS', () => {
    test.each(['tds version = 5.0', 'tds version = auto', 'tds version = 5.0\nencryption = require'])(
      'tsql, with %j',
      async (settings) => {
        const input = "select n = 1, word = 'é日', nothing = null\nprint 'hello'\nselect 1 / 0\ngo\n";
        const { stdout, stderr } = await freetds('tsql', ['-o', 'q'], { input, settings });
        expect(stdout).toContain('n\tword\tnothing\n1\té日\tNULL\n');
        expect(stderr).toMatch(/hello\n[^]*Msg 3607 \(severity 16/);
      },
    );

    test('tsql changes database', async () => {
      const input = 'create database depot\ngo\nuse depot\ngo\nselect db_name()\ngo\n';
      expect((await freetds('tsql', ['-o', 'qh'], { input })).stdout).toBe('depot\n');
    });

    test('bsqldb prints compute rows', async () => {
      const output = await bsqldb(`create table #sale (shop char(1), amount int)
        insert #sale select 'a', 1 union select 'a', 20 union select 'b', 300\ngo
        select shop, amount from #sale order by shop, amount compute sum(amount) by shop compute max(amount)\ngo\n`);
      expect(output.match(/\d+/g)).toEqual(['1', '20', '21', '300', '300', '300']);
    });

    test('freebcp copies in and out', async () => {
      await bsqldb(`create table cargo (id int, a bit, code char(3), b bit, price numeric(6, 2), cost money null,
        first varchar(300) not null, second univarchar(300) null, stamp varbinary(4) null, story text null, last tinyint null)\ngo\n`);
      const rows = Array.from({ length: 600 }, (_, id) => [
        ...[id, id % 2, 'é  ', 1, `-${id + 1}.25`, id % 3 ? `${id}.5000` : ''],
        ...[
          'f'.repeat((id % 300) + 1),
          's'.repeat((id * 7) % 301),
          id % 2 ? '01ff' : '',
          't'.repeat(id === 7 ? 50_000 : (id % 5) * 300),
          id % 4 ? 255 : '',
        ],
      ]);
      const data = rows.map((row) => `${row.join('\t')}\n`).join('');
      writeFiles(folder, { 'in.txt': data });
      expect((await freetds('freebcp', ['cargo', 'in', 'in.txt', '-c', '-b', '250'])).stdout).toContain(
        '600 rows copied',
      );
      await freetds('freebcp', ['select * from cargo order by id', 'queryout', 'out.txt', '-c', '-T', '60000']);
      expect(readFileSync(join(folder, 'out.txt'), 'utf8')).toBe(data);
    });

    test('freebcp keeps identity values only with -E, and gives defaults', async () => {
      await bsqldb("create table ticket (id numeric(5) identity, state varchar(9) default 'new' null)\ngo\n");
      writeFiles(folder, { 'in.txt': '50\t\n' });
      await freetds('freebcp', ['ticket', 'in', 'in.txt', '-c']);
      await freetds('freebcp', ['ticket', 'in', 'in.txt', '-c', '-E']);
      expect(await bsqldb('select * from ticket order by id\ngo\n')).toBe('1|new\n50|new\n');
    });
  });

  describeIf(spawnSync('perl', ['-MDBD::Sybase', '-e', '1']).status === 0)('DBD::Sybase', () => {
    test('prepares, calls, rolls back and writes text', async () => {
      const { stdout, stderr } = await freetds('perl', [join(__dirname, 'dbd-sybase.pl')]);
      expect(stderr).toBe('');
      expect(stdout.trim().split('\n')).toEqual([
        ...['inserted 1', 'inserted 1', 'error 2601', "row 1|O'Hara|1.50", 'row 2|NULL|NULL'],
        ...['none 0', 'output 42', 'rolled back 2', 'text NULL|20000'],
      ]);
    });
  });

  describeIf(findProgram('javac') && existsSync(JTDS_JAR))('jTDS', () => {
    test('prepares, calls, batches, rolls back, times out and reads the catalog', async () => {
      const { stdout, stderr } = await execute('java', [
        ...[
          '-XX:TieredStopAtLevel=1',
          '-XX:+UseSerialGC',
          '-Dfile.encoding=UTF-8',
          '-cp',
          JTDS_JAR,
          join(__dirname, 'Jtds.java'),
        ],
        ...[`jdbc:jtds:sybase://127.0.0.1:${gateway.port}`, gateway.user, gateway.password],
      ]);
      expect(stderr).toBe('');
      const row = (size: number) =>
        `row true -12.3456 2024-02-29 13:05:09.123 -9223372036854775808 ${size} ${size} true`;
      expect(stdout.trim().split('\n')).toEqual([
        ...['server ASE 16', 'inserted 1 1', 'inserted 1 2', row(3), row(40_000), 'call 1 3 heavy weighing'],
        ...[
          'counts 2 0',
          'browsed 1 1',
          'batch [0, 1, 2]',
          'rolled back 0',
          'error 208',
          'error 20001',
          'error HYT00',
          'catalogs true true',
          'tables true',
          'column price money',
          'column photo image',
        ],
      ]);
    });
  });
});
