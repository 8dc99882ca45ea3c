import { Client } from 'pg';
import { installer } from '../migration/support';
import { describeOnServer, useDatabase } from '../support/database';

describeOnServer('min_active_rowversion', () => {
  const database = useDatabase();

  test('stays at the first value of another connection’s open transaction', async () => {
    await installer(database, { dialect: 'mssql' })('create table Doc (Id int, Version rowversion)');
    const other = new Client(database.url);
    await other.connect();
    const settled = () =>
      database.rows('SELECT id::text FROM doc WHERE version < tsql.min_active_rowversion() ORDER BY id');
    try {
      await database.rows('INSERT INTO doc VALUES (1)');
      await other.query('BEGIN; INSERT INTO doc VALUES (2)');
      await database.rows('INSERT INTO doc VALUES (3)');
      expect(await settled()).toEqual([['1']]);
      await other.query('COMMIT');
      expect(await settled()).toEqual([['1'], ['2'], ['3']]);
    } finally {
      await other.end();
    }
  });
});
