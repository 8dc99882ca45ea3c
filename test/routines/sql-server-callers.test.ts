import { Client } from 'pg';
import { convert } from '../../src';
import { describeOnServer, useDatabase } from '../support/database';
import { installTsql } from '../support/tsql';

const BANK = `
create table account (id int primary key, balance int check (balance >= 0))
go
insert account values (1, 10), (2, 10)
go
create proc swallow as
set xact_abort on
begin try update account set balance = -1 end try begin catch end catch
go
create proc move @from int, @to int as
begin try
  update account set balance -= 1 where id = @from
  waitfor delay '00:00:00.5'
  update account set balance += 1 where id = @to
end try
begin catch end catch
go
create proc impatient as
set lock_timeout 50
begin try update account set balance = 0 end try begin catch return error_number() end catch
go
`;

const db = useDatabase();
const query = (sql) => db.connection.query(sql);

describe("SQL Server's procedures, from a caller that knows only SQL", () => {
  beforeEach(() => installTsql(db, BANK, { dialect: 'mssql' }));
  afterEach(() => query('rollback'));

  test("cannot leave the client's transaction doomed in silence", async () => {
    await query('begin; insert into account values (3, 0)');
    await expect(query('call swallow()')).rejects.toThrow('Msg 3998');
  });

  test('stop an install at an error that no catch of its batch can see', async () => {
    const ready = 'create table gone (n int)\ngo\n';
    const migration = await convert(`${ready}insert gone values (1)\ngo\ndelete gone`, {
      dialect: 'mssql',
      errors: 'continue',
    });
    const batch = /^DO \$\$(?:(?!^DO )[^])*DELETE FROM gone[^]*?^\$\$;/m.exec(migration.script())[0];
    await expect(query(batch)).rejects.toThrow("Msg 208: Invalid object name 'gone'.");
  });

  describeOnServer('beside another connection', () => {
    let other: Client;
    beforeEach(() => (other = new Client(db.url)).connect());
    afterEach(() => other.end());

    test('leave a deadlock to the client', async () => {
      await Promise.all([query(`set deadlock_timeout = 50`), other.query(`set deadlock_timeout = 50`)]);
      const outcomes = await Promise.allSettled([query('call move(1, 2)'), other.query('call move(2, 1)')]);
      expect(outcomes.flatMap((outcome) => (outcome.status === 'rejected' ? [outcome.reason.code] : []))).toEqual([
        '40P01',
      ]);
    });

    test('give up on a lock with 1222, and put the timeout back', async () => {
      await other.query('begin; update account set balance = 5');
      await query('begin');
      expect(await db.rows('call impatient()')).toEqual([['1222']]);
      expect(await db.rows('show lock_timeout')).toEqual([['0']]);
    });

    test('take turns with an application lock', async () => {
      const take = (mode) => `select tsql.sp_getapplock('public', 'job', '${mode}', 'Session', 20)`;
      await other.query(take('Shared'));
      expect(await db.rows(take('Exclusive'))).toEqual([['-1']]);
      await other.query(`select tsql.sp_releaseapplock('public', 'job', 'Session')`);
      expect(await db.rows(take('Exclusive'))).toEqual([['0']]);
      expect(await db.rows(`select tsql.applock_mode('public', 'job')`)).toEqual([['Exclusive']]);
    });
  });
});
