import type { CharacterSetKind } from '../character-sets';
import { INT, numeric, type SqlType, varchar } from '../types';
import { administration, type Item, items, type Items, works } from './outcome';

export type GlobalValue =
  /** Kept by the routine's control flow. */
  | { readonly from: 'routine' }
  | {
      readonly from: 'character-width';
      readonly widths: Partial<Record<CharacterSetKind, number>>;
      readonly otherwise: number;
    }
  | { readonly from: 'constant'; readonly value: string | number }
  /** `bits` has the number of the bit that is set while each option is on, and `always` those that never change. */
  | { readonly from: 'option-bits'; readonly bits: Readonly<Record<string, number>>; readonly always?: number }
  | { readonly from: 'option'; readonly option: string }
  | {
      readonly from:
        | 'counter'
        | 'version'
        | 'version-number'
        | 'release'
        | 'process'
        | 'language-id'
        | 'language-name'
        | 'server-name'
        | 'start-time'
        | 'row-version';
    };

export interface Global extends Item {
  readonly type: SqlType;
  readonly nullable?: boolean;
  readonly value?: GlobalValue;
}

const global = (type: SqlType, value: GlobalValue, note?: string): Global => ({ ...works(note), type, value });

function constant(value: string | number): Global {
  return global(typeof value === 'number' ? INT : varchar(30), { from: 'constant', value }, `Always ${value}.`);
}

const task = (note: string): Global => ({ ...administration(note), type: varchar(255) });

export const GLOBALS: Items<Global> = items<Global>({
  'error, rowcount, trancount, transtate, tranchained, sqlstatus, fetch_status, nestlevel, procid': global(INT, {
    from: 'routine',
  }),
  cursor_rows: global(INT, { from: 'routine' }),
  lock_timeout: global(INT, { from: 'option', option: 'lock_timeout' }, 'In milliseconds, or -1.'),
  trigger_name: {
    ...global(varchar(255), { from: 'routine' }, 'NULL outside the trigger’s own text.'),
    nullable: true,
  },
  options: global(
    { base: 'varbinary', length: 16 },
    { from: 'option-bits', bits: { arithignore: 6, arith_overflow: 8, ansinull: 33 } },
    'The bits of `arithignore`, `arithabort` and `ansinull`. In SQL Server, all but that of `nocount`.',
  ),
  'version_number, version_as_integer': global(INT, { from: 'release' }, '15700 for `--source-version 15.7`.'),
  identity: global(numeric(38, 0), { from: 'routine' }),
  datefirst: global(INT, { from: 'option', option: 'datefirst' }),
  isolation: global(INT, { from: 'option', option: 'isolation' }),
  textsize: global(INT, { from: 'option', option: 'textsize' }),
  setrowcount: global(INT, { from: 'option', option: 'rowcount' }),
  language: global(varchar(30), { from: 'option', option: 'language' }),
  langid: global(INT, { from: 'language-id' }),
  spid: global(
    INT,
    { from: 'process' },
    'A small number, held as an advisory lock. `sysprocesses.kpid` is PostgreSQL’s process id.',
  ),
  servername: global(varchar(30), { from: 'server-name' }, '`cluster_name`, or else the database’s name.'),
  version: global(varchar(255), { from: 'version' }, 'The release of `--source-version`, and then PostgreSQL’s.'),
  microsoftversion: global(INT, { from: 'version-number' }, 'SQL Server’s. That of `--source-version`.'),
  boottime: global({ base: 'datetime' }, { from: 'start-time' }),
  'connections, max_connections, total_read, total_errors, cpu_busy, io_busy, idle': global(
    INT,
    { from: 'counter' },
    'From PostgreSQL’s own statistics and settings.',
  ),
  'total_write, pack_received, pack_sent, packet_errors, char_convert, client_csexpansion': constant(0),
  timeticks: constant(100000),
  'pagesize, maxpagesize': constant(2048),
  maxcharlen: global(
    INT,
    { from: 'character-width', widths: { western: 1, 'single-byte': 1 }, otherwise: 4 },
    '1 if `characterSet` is single-byte, and otherwise 4.',
  ),
  ncharsize: global(
    INT,
    { from: 'character-width', widths: { utf8: 3, 'multi-byte': 2 }, otherwise: 1 },
    '3 if `characterSet` is `utf8`, 2 if it is another multi-byte set, and otherwise 1.',
  ),
  unicharsize: constant(2),
  client_csname: constant('utf8'),
  client_csid: constant(190),
  thresh_hysteresis: constant(64),
  max_precision: constant(38),
  tempdbid: constant(2),
  guestuserid: constant(2),
  'invaliduserid, invalidusid': constant(-1),
  mingroupid: constant(16384),
  maxgroupid: constant(1048576),
  'maxuserid, maxsuid': constant(2147483647),
  'minuserid, minsuid': constant(-32768),
  probesuid: constant(2),
  'minspid, bootcount, active_instances, parallel_degree, scan_parallel_degree, repartition_degree': constant(1),
  'cis_rpc_handling, transactional_rpc, bulkbatchsize, cmpstate, nodeid, instanceid, remotestate': constant(0),
  bulkarraysize: constant(50),
  optgoal: constant('allrows_mix'),
  optlevel: constant('ase_default'),
  opttimeoutlimit: constant(10),
  authmech: constant('ase'),
  clustermode: constant('SMP'),
  recovery_state: constant('NOT_IN_RECOVERY'),

  'optoptions, lwpid, plwpid, lastplanid, resource_granularity, statement_cache': task(
    'See `EXPLAIN`, and the planner’s settings in `pg_settings`.',
  ),
  'errorlog, cis_version, kernel_addr, kernel_size, kernelmode, heapmemsize, maxspid, monitors_active, shmem_flags, stringsize, curloid, lastlogindate, lastkpgendate, nextkpgendate, ospid, system_busy, user_busy, sbssav, maxvarlen, ssl_ciphersuite, ssl_protocol':
    task('See `pg_settings`, `pg_stat_activity` and `pg_stat_ssl`.'),
  'clusterboottime, clustercoordid, clustername, instancename, jsinstanceid, quorum_physname, system_view, sys_tempdbid, haconnection, hacmpservername, hadr_mode, hadr_state, failedoverconn':
    task('PostgreSQL is one server. See `pg_stat_replication`.'),
  'textcolid, textdataptnid, textdbid, textobjid, textptnid, textptr, textptr_parameters, textts': task(
    'A text value has no pages of its own. Use the row’s key.',
  ),
  'msgcorrelation, msgheader, msgid, msgproperties, msgreplyqmgr, msgreplytoinfo, msgschema, msgstatus, msgstatusinfo, msgtimestamp':
    task('Use `NOTIFY`, or a table as a queue.'),
  tranrollback: { ...administration('Test `@@transtate` and `@@error`.'), type: INT },

  dbts: global({ base: 'varbinary', length: 8 }, { from: 'row-version' }, 'One counter serves all databases.'),
});

/** Those that SQL Server has in another form. */
export const MICROSOFT_GLOBALS: Items<Global> = items<Global>({
  language: global(varchar(128), { from: 'language-name' }),
  options: global(INT, {
    from: 'option-bits',
    bits: {
      chained: 1,
      close_on_endtran: 2,
      string_rtruncation: 3,
      ansinull: 5,
      arith_overflow: 6,
      arithignore: 7,
      sqlnull: 12,
      xact_abort: 14,
    },
    // ansi_padding, quoted_identifier and ansi_null_dflt_on
    always: 16 + 256 + 1024,
  }),
});
