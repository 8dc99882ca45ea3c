import { administration, type Item, items, type Items, noEffect, works } from './outcome';

export interface SetOption extends Item {
  /** The value that always holds in converted code, and so may be set. It is `off` if left out. */
  readonly fixed?: string;
}

const OPTIMIZER_OPTIONS = `
  advanced_aggregation append_union_all auto_query_tuning basic_optimization bushy_space_search distinct_hashing
  distinct_sorted distinct_sorting group_hashing group_inserting group_sorted hash_join hash_union_distinct
  index_intersection index_union merge_join merge_union_all merge_union_distinct multi_table_store_ind nl_join
  opportunistic_distinct_view opttimeoutlimit order_sorting parallel_query process_limit_action query_tuning_mem_limit
  query_tuning_time_limit repartition_degree replicated_partition resource_granularity show_sqltext sort_resources
  store_index streaming_sort allow_minmax allow_wide_top_sort avoid_bmo_sorts conserve_tempdb_space distinct_exists_transform
  full_index_filter imdb_costing join_bloom_filter join_duplicate_estimates materialized_view_optimization
  mnc_full_index_filter nary_nl_join no_stats_distinctness outer_join_costing search_engine_timeout_factor
  use_mixed_dt_sarg_under_specialor`;

/** By the names that the parser gives them. */
export const SET_OPTIONS: Items<SetOption> = items<SetOption>({
  'ansinull, arithignore, chained, datefirst, dateformat, language, rowcount, textsize': works(),
  'identity_insert, quoted_identifier, self_recursion, string_rtruncation': works(),
  'arith_overflow, numeric_truncation': works('The two forms of `set arithabort`.'),
  close_on_endtran: works('`set close on endtran`.'),
  isolation: works('`set transaction isolation level`.'),
  role: works('Decides what `proc_role` and `show_role` report. What was granted to the role stays granted.'),
  'clientname, clienthostname, clientapplname': works('Shown in the session’s own row of `sysprocesses`.'),
  lock_timeout: works('Also `set lock wait` and `set lock nowait`.'),
  xact_abort: works('SQL Server’s.'),
  sqlnull: works(
    'A concatenation with NULL gives NULL. It sets `ansinull` too. SQL Server’s `concat_null_yields_null` does only the first.',
  ),
  identity_update: works('An update may always change an identity, and the counter moves past the new value.'),
  context_info: works('SQL Server’s.'),

  'nocount, procid, offsets, flushmessage, proc_output_params, send_locator, textptr_parameters, colnames, no_browsetable':
    noEffect('Concerns only the source’s wire protocol.'),
  ansi_defaults: noEffect('SQL Server’s. Only `off` has no effect: `on` sets the options that it stands for.'),
  ansi_padding: noEffect('SQL Server’s. A column that is created while it is off is marked for review.'),
  cursor_rows: noEffect('`set cursor rows`. A fetch into variables reads one row either way.'),
  char_convert: noEffect('The client’s encoding is `client_encoding`.'),
  fipsflagger: noEffect('It only warns of extensions to the standard.'),
  ansi_permissions: noEffect('PostgreSQL always asks for `select` on the columns that an update or delete reads.'),
  'showplan, statistics_io, statistics_time, statistics_subquerycache, statistics_plancost': noEffect(
    'It changes no answer. `EXPLAIN` and `auto_explain` show plans.',
  ),
  'forceplan, plan, table_count, prefetch, parallel_degree, scan_parallel_degree, sort_merge, jtc': noEffect(
    'Steers only the source’s optimizer.',
  ),
  [OPTIMIZER_OPTIONS.trim().split(/\s+/).join(', ')]: noEffect('Steers only the source’s optimizer.'),
  'delayed_commit, dml_logging, logbulkcopy, ins_by_bulk, lob_compression, compression, index_compression, erase_residual_data, metrics_capture, mon_stateful_history, deferred_name_resolution':
    noEffect('Concerns only the source’s storage and compilation.'),
  'statement_cache, streamlined_dynamic_sql, literal_autoparam, compatibility_mode, replication, proc_return_status, deadlock_priority, query_governor_cost_limit':
    noEffect('Steers only the source server.'),

  'noexec, parseonly': administration(
    'Outside a routine, `run` obeys it. Elsewhere, check code with `tsql2pg verify`.',
  ),
  'fmtonly, nodata': administration('Check code without running it with `tsql2pg verify`.'),
  'showplan_all, showplan_text, showplan_xml': administration(
    'SQL Server’s, and keeps statements from running. Use `EXPLAIN`.',
  ),
  dup_in_subquery: administration('Write the subquery as a join, if the duplicates are wanted.'),
  ansi_null_dflt_on: {
    ...administration('SQL Server’s, and always on. Write the code for that setting.'),
    fixed: 'on',
  },
  'ansi_null_dflt_off, numeric_roundabort': administration(
    'SQL Server’s, and always off. Write the code for that setting.',
  ),
  'bulk_array_size, bulk_batch_size, system_view, repthreshold, repmode': noEffect(
    'Concerns only remote servers, clusters and replication.',
  ),
  disable_ri_check: administration('Drop the foreign keys, or set `session_replication_role`.'),
  'switch, tracefile, background': administration('Use PostgreSQL’s logging settings.'),
  encryption: administration('Use the pgcrypto extension.'),
  transactional_messaging: administration('Use `NOTIFY`, or a table as a queue.'),
  builtin_date_strings: { ...administration('Convert the string to the type that is meant.'), fixed: '0' },
  export_options: administration('Set the options in the caller: those that a procedure sets end with it.'),
  triggers: { ...administration('Use `ALTER TABLE … DISABLE TRIGGER`.'), fixed: 'on' },
  'cis_rpc_handling, transactional_rpc, strict_dtm_enforcement': administration('Use postgres_fdw, or dblink.'),
  'proxy, session_authorization': administration('Use `SET ROLE`.'),
});
