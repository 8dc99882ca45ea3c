import { QUIET, installer } from '../migration/support';
import { describeOnServer, useDatabase } from '../support/database';

const SOURCE = `
  create table Audit (Step varchar(9), Who sysname default user_name())
  go
  create procedure Inner_ @step varchar(9) as insert Audit (Step) values (@step)
  go
  create procedure AsOwner with execute as owner as begin
    exec Inner_ 'owner'
    insert Audit values ('original', original_login())
    return 1
  end
  go
  create procedure AsUser with execute as 'pg_read_all_stats' as exec Inner_ 'user'
  go
  create procedure Failing with execute as owner as begin exec Inner_ 'lost'; throw 50000, 'no', 1 end
  go
  create function Who () returns sysname with execute as self as begin return user_name() end
  go
  create procedure Everything with execute as caller as begin
    exec AsOwner
    exec AsUser
    begin try exec Failing end try begin catch insert Audit (Step) values ('caught') end catch
    insert Audit values ('function', dbo.Who())
    insert Audit (Step) values ('after')
  end
  go
  grant execute on Everything to public
  grant execute on Inner_ to public
  go`;

describeOnServer('a routine with execute as', () => {
  const database = useDatabase();
  const audit = async () => {
    await database.rows('RESET ROLE');
    return Object.fromEntries(await database.rows(`SELECT step, who FROM audit WHERE step <> 'lost'`));
  };

  beforeEach(async () => {
    expect(await installer(database, { dialect: 'mssql' })(SOURCE)).toMatchObject(QUIET);
    await database.rows('SET ROLE pg_signal_backend');
  });

  test('is that user to its callees, until it ends', async () => {
    await database.rows('CALL everything()');
    expect(await audit()).toEqual({
      owner: 'dbo',
      original: 'pg_signal_backend',
      user: 'pg_read_all_stats',
      caught: 'pg_signal_backend',
      function: 'dbo',
      after: 'pg_signal_backend',
    });
  });

  test('cannot be imitated by a caller', async () => {
    await database.rows(`DO $$ DECLARE s int; BEGIN PERFORM tsql.act_as(session_user::text); CALL inner_('asked', s);
      PERFORM set_config('tsql.acting', tsql.sealed(session_user::text, 'a guess'), true); CALL inner_('set', s); END $$`);
    expect(await audit()).toEqual({ asked: 'pg_signal_backend', set: 'pg_signal_backend' });
  });
});
