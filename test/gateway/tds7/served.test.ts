import { TYPES } from 'tedious';
import { describeOnServer } from '../../support/database';
import { useGateway } from '../support';
import { Client } from './tedious';

describeOnServer('tedious', () => {
  const gateway = useGateway('--dialect', 'mssql');
  let client: Client;
  beforeEach(async () => (client = await Client.connect(gateway, { workstationId: 'desk', appName: 'till' })));
  afterEach(() => client.close());

  test('learns of its own connection', async () => {
    const { rows } = await client.query(`select host_name(), app_name(), encrypt_option, protocol_version
      from sys.dm_exec_connections where session_id = @@spid`);
    expect(rows).toEqual([['desk', 'till', 'TRUE', 0x74000004]]);
  });

  test('gets counts, messages and errors, and the batch goes on', async () => {
    const answer = await client.batch(`create table #part (id int primary key, name nvarchar(9))
      insert #part values (1, N'日'), (2, null)
      insert #part values (1, 'again')
      print 'on'
      select * from #part order by id`);
    expect(answer).toMatchObject({
      counts: [2, 2],
      errors: [2627],
      rows: [
        [1, '日'],
        [2, null],
      ],
    });
    expect(answer.messages).toContain('on');
  });

  test('gets a message while its batch still runs', async () => {
    client.connection.once('infoMessage', () => client.connection.cancel());
    const answer = await client.batch(`raiserror('half way', 0, 1) with nowait waitfor delay '00:10:00'`);
    expect(answer).toMatchObject({ messages: ['half way'], code: 'ECANCEL' });
  });

  test('gets the counts of a procedure’s changes', async () => {
    await client.batch('create table tally (a int)');
    await client.batch('create procedure recount as insert tally values (1), (2) delete tally where a = 1');
    expect((await client.call('recount')).counts).toEqual([2, 1]);
  });

  test('binds parameters, with outputs', async () => {
    const answer = await client.query(
      'set @twice = @n * 2 select @word + @word, dateadd(day, 1, @day)',
      ['n', TYPES.Decimal, 1.25, { precision: 5, scale: 2 }],
      ['twice', TYPES.Money, null, { output: true }],
      ['word', TYPES.NVarChar, "é'"],
      ['day', TYPES.Date, new Date('2024-02-28')],
    );
    expect(answer).toMatchObject({ status: 0, outputs: { twice: 2.5 }, rows: [["é'é'", new Date('2024-02-29')]] });
  });

  test('calls a procedure with a table', async () => {
    await client.batch('create type lines as table (sku varchar(9), quantity int)');
    await client.batch(`create procedure total @lines lines readonly, @sum int output as
      select @sum = sum(quantity) from @lines select sku from @lines order by sku return 3`);
    const columns = [
      { name: 'sku', type: TYPES.VarChar, length: 9 },
      { name: 'quantity', type: TYPES.Int },
    ];
    const answer = await client.call(
      'dbo.total',
      [
        'lines',
        TYPES.TVP,
        {
          columns,
          rows: [
            ['b', 20],
            ['a', 1],
          ],
        },
      ],
      ['sum', TYPES.Int, null, { output: true }],
    );
    expect(answer).toMatchObject({ status: 3, outputs: { sum: 21 }, rows: [['a'], ['b']] });
    expect(await client.call('nowhere')).toMatchObject({ errors: [2812] });
  });

  test('has #procedures of its own, which end with a reset', async () => {
    const other = await Client.connect(gateway);
    const exists = "select sign(abs(object_id('tempdb..#mine', 'P')))";
    await client.batch("create procedure #mine as select 'first'");
    expect((await other.call('#mine')).errors).toEqual([2812]);
    expect((await other.batch(exists)).rows).toEqual([[null]]);
    await other.batch("exec ('create procedure #mine @n int = 2 as select ''second'', @n')");
    expect((await client.batch(`use tempdb exec #mine ${exists}`)).rows).toEqual([['first'], [1]]);
    expect((await other.call('#mine')).rows).toEqual([['second', 2]]);

    await other.batch('create procedure stored as exec #mine');
    expect(await other.call('stored')).toMatchObject({ rows: [], code: 'EREQUEST' });
    expect(await other.batch(`drop procedure #mine ${exists}`)).toMatchObject({ rows: [[null]], errors: [] });
    await client.do('reset');
    expect((await client.call('#mine')).errors).toEqual([2812]);
    await other.close();
  });

  test('begins, saves, rolls back and commits by request', async () => {
    await client.batch('create table #step (n int)');
    await client.do('beginTransaction');
    await client.batch('insert #step values (1)');
    await client.do('saveTransaction', 'one');
    await client.batch('insert #step values (2)');
    await client.do('rollbackTransaction', 'one');
    expect(client.connection.inTransaction).toBe(true);
    await client.do('commitTransaction');
    expect(client.connection.inTransaction).toBe(false);
    expect((await client.batch('select n, @@trancount from #step')).rows).toEqual([[1, 0]]);
  });

  test('hears that an error has ended its transaction', async () => {
    await client.do('beginTransaction');
    expect((await client.batch('set xact_abort on select 1 / 0')).errors).toEqual([8134]);
    expect(client.connection.inTransaction).toBe(false);
  });

  test('a reset drops #tables and options, and rolls back', async () => {
    await client.batch('create table #left (n int) set rowcount 1 begin transaction');
    await client.do('reset');
    const { rows } = await client.batch("select object_id('tempdb..#left'), @@trancount union all select 1, 1");
    expect(rows).toEqual([
      [null, 0],
      [1, 1],
    ]);
  });

  test('cancels, and goes on', async () => {
    setTimeout(() => client.connection.cancel(), 300);
    expect((await client.batch("waitfor delay '00:10:00'")).code).toBe('ECANCEL');
    expect((await client.batch('select 1')).rows).toEqual([[1]]);
  });

  test('loads in bulk, all or nothing', async () => {
    await client.batch("create table stock (id int identity, n int unique, state varchar(9) default 'new')");
    const columns: Parameters<Client['load']>[1] = [
      ['n', TYPES.Int],
      ['state', TYPES.VarChar, { length: 9 }],
    ];
    expect(
      await client.load('stock', columns, [
        [1, null],
        [2, 'é'],
      ]),
    ).toBe(2);
    await expect(
      client.load('stock', columns, [
        [3, null],
        [1, null],
      ]),
    ).rejects.toMatchObject({ number: 2627 });
    await expect(client.load('nowhere', columns, [])).rejects.toMatchObject({ number: 208 });
    expect((await client.batch('select * from stock order by id')).rows).toEqual([
      [1, 1, 'new'],
      [2, 2, 'é'],
    ]);
  });

  test('is answered as SqlBulkCopy is, before a load', async () => {
    await client.batch('create table #crate (id int, label varchar(9))');
    const { rows } = await client.batch(
      "select @@trancount; SET FMTONLY ON select * from #crate SET FMTONLY OFF exec tempdb..sp_tablecollations_100 N'.[#crate]'",
    );
    expect(rows).toEqual([[0], [1, 'id', null, null], [2, 'label', Buffer.from('0904d00034', 'hex'), null]]);
  });
});
