import { administration, type Item, items, type Items, noEffect, works } from './outcome';

export interface SystemProcedure extends Item {
  /**
   * Absent where the procedure changes the converted schema rather than running. A report gives result sets, a
   * change alters stored data, and an account procedure alters roles, which belong to the whole server.
   */
  readonly runs?: 'report' | 'change' | 'account';
  /** `name:kind`, in order, where the kind is text if left out, and `!` marks one that is required. */
  readonly parameters?: string;
  /** The shim's name, where it is not the procedure's. */
  readonly shim?: string;
  /** A report that has the dialect's own columns, where most have Sybase's. */
  readonly hasOwnColumns?: boolean;
  /** The only `optname`, its second parameter, with which it has an effect. */
  readonly actsOn?: string;
}

function running(runs: SystemProcedure['runs']): (parameters: string, note?: string) => SystemProcedure {
  return (parameters, note) => ({ ...works(note), runs, parameters });
}

export const report = running('report');
export const change = running('change');
export const account = running('account');

const TABLE = 'table_name! table_owner table_qualifier';
const LATER_COLUMNS = 'col2 col3 col4 col5 col6 col7 col8';
const LATER_PAIRS = 'col2a col2b col3a col3b col4a col4b col5a col5b col6a col6b col7a col7b col8a col8b';

export const PROCEDURES: Items<SystemProcedure> = items<SystemProcedure>({
  'sp_addtype, sp_droptype, sp_bindefault, sp_unbindefault, sp_bindrule, sp_unbindrule': works(
    'Changes the converted schema.',
  ),
  'sp_bindmsg, sp_unbindmsg, sp_rename, sp_renamedb': works('Changes the converted schema.'),

  sp_addmessage: change('message_num:int! message_text! language with_log replace'),
  sp_dropmessage: change('message_number:int! language'),
  sp_getmessage: change('message_num:int! result:output! language'),
  sp_addlanguage: change(
    'language! alias! months! shortmons! days! datefmt! datefirst:int!',
    'For stored messages and `syslanguages`. Dates keep their English names.',
  ),
  sp_droplanguage: change('language! dropmessages'),
  sp_setlangalias: change('language! alias!'),
  sp_primarykey: change(`tabname! col1! ${LATER_COLUMNS}`, 'Documents a key, and enforces nothing, as in the source.'),
  sp_foreignkey: change(`tabname! pktabname! col1! ${LATER_COLUMNS}`),
  sp_commonkey: change(`tabaname! tabbname! col1a! col1b! ${LATER_PAIRS}`),
  sp_dropkey: change('keytype! tabname! deptabname'),
  sp_chgattribute: {
    ...change(
      'objname! optname! optvalue:unused optvalue2',
      '`identity_burn_max` sets the counter. Other attributes have no effect.',
    ),
    actsOn: 'identity_burn_max',
  },
  sp_dboption: report('dbname optname optvalue', 'Recorded for `sysdatabases` and `sp_helpdb`; enforces nothing.'),
  sp_procxmode: report('procname tranmode', 'Recorded and shown. A converted procedure runs in either mode.'),

  sp_addlogin: account(
    'loginame! passwd:password! defdb deflanguage fullname passwdexp:unused minpwdlen:unused maxfailedlogins:unused auth_mech:unused',
    'Password policies are left to the server.',
  ),
  sp_droplogin: account('loginame!'),
  sp_modifylogin: account('loginame! option! value!'),
  sp_locklogin: account('loginame locktype'),
  sp_password: account(
    'caller_password:unused new_password:password! loginame immediate:int',
    'The caller’s own password is not checked.',
  ),
  sp_adduser: account('loginame! name_in_db grpname'),
  sp_dropuser: account('name_in_db!'),
  'sp_addgroup, sp_dropgroup': account('grpname!'),
  sp_changegroup: account('grpname! username!'),
  sp_addalias: account('loginame! name_in_db!'),
  sp_dropalias: account('loginame! force'),
  sp_changedbowner: account('loginame! map', 'The login gets every privilege in the schema, but not its ownership.'),
  sp_role: account('action! rolename! grantee!'),

  'sp_help, sp_depends': report('objname'),
  sp_helptext: report('objname! grouping_num:int', 'The original T-SQL.'),
  sp_helpindex: report('objname!'),
  sp_helpconstraint: report('objname! propt'),
  sp_helpkey: report('tabname'),
  sp_helpjoins: report('lefttab! righttab!'),
  sp_helprotect: report('name username option'),
  sp_helpdb: report('dbname'),
  sp_helpuser: report('name_in_db'),
  sp_helpgroup: report('grpname'),
  sp_helplanguage: report('language'),
  'sp_helpsort, sp_monitor, sp_checknames, sp_databases': report(''),
  sp_displaylogin: report('loginame'),
  sp_who: report('loginame'),
  sp_lock: report('spid1:int spid2:int'),
  sp_spaceused: report('objname list_indices:int'),
  sp_estspace: report(
    'table_name! no_of_rows:int! fill_factor:int cols_to_max textbin_len:int iosec:int',
    'For PostgreSQL’s own row format.',
  ),
  sp_cursorinfo: report('cursor_level:int cursor_name', 'The cursors that PostgreSQL holds open.'),
  sp_configure: report('configname configvalue', 'Reports. To change a parameter, use `ALTER SYSTEM`.'),
  sp_checkreswords: report('user_name_param'),
  sp_indsuspect: report('tab_name', 'The indexes that PostgreSQL marks as invalid.'),

  sp_tables: report('table_name table_owner table_qualifier table_type'),
  'sp_columns, sp_column_privileges': report(`${TABLE} column_name`),
  'sp_pkeys, sp_table_privileges': report(TABLE),
  sp_fkeys: report('pktable_name pktable_owner pktable_qualifier fktable_name fktable_owner fktable_qualifier'),
  sp_special_columns: report(`${TABLE} col_type`),
  sp_statistics: report(`${TABLE} index_name is_unique`),
  sp_stored_procedures: report('sp_name sp_owner sp_qualifier'),
  sp_sproc_columns: report('procedure_name! procedure_owner procedure_qualifier column_name'),
  sp_datatype_info: report('data_type:int'),
  sp_server_info: report('attribute_id:int'),

  'sp_addsegment, sp_dropsegment, sp_extendsegment, sp_helpsegment, sp_placeobject':
    noEffect('PostgreSQL has no segments.'),
  'sp_addumpdevice, sp_dropdevice, sp_diskdefault, sp_helpdevice, sp_helplog, sp_logdevice, sp_dbremap':
    noEffect('PostgreSQL has no devices.'),
  'sp_addthreshold, sp_dropthreshold, sp_helpthreshold, sp_modifythreshold, sp_thresholdaction': noEffect(
    'PostgreSQL has no thresholds.',
  ),
  'sp_recompile, sp_remap': noEffect('PostgreSQL plans again by itself.'),
  'sp_cachestrategy, sp_bindcache, sp_unbindcache, sp_flushstats, sp_hidetext': noEffect(
    'Concerns only the source’s storage.',
  ),

  'sp_addauditrecord, sp_auditdatabase, sp_auditlogin, sp_auditobject, sp_auditoption, sp_auditsproc, sp_audit':
    administration('Use the pgaudit extension, or `log_statement`.'),
  'sp_addserver, sp_dropserver, sp_helpserver, sp_serveroption': administration(
    'Use `CREATE SERVER`, with postgres_fdw.',
  ),
  'sp_addremotelogin, sp_dropremotelogin, sp_helpremotelogin, sp_remoteoption, sp_addexternlogin':
    administration('Use `CREATE USER MAPPING`.'),
  'sp_cacheconfig, sp_poolconfig, sp_logiosize': administration('Set `shared_buffers` and `wal_buffers`.'),
  'sp_clearstats, sp_reportstats, sp_sysmon': administration('Use the pg_stat_statements extension.'),
  'sp_setreptable, sp_setrepproc, sp_setreplicate': administration('Use `CREATE PUBLICATION`.'),
  sp_syntax: administration('Use psql’s `\\help`.'),
  sp_volchanged: administration('Use `pg_dump` or `pg_basebackup`, which need no tape volumes.'),
});
