import type { Table } from '../../analyze/schema/objects';
import * as b from '../../emit/builders';
import { printName } from '../../emit/quoting';
import type * as pg from '../../emit/tree';
import { callShim } from '../system/common';

/** Has the table's rows stamped with their period, or if it has none, no longer. */
export function setPeriod({ target, columns }: Table): pg.ScriptStatement {
  const bounds = ['start', 'end'].flatMap((bound) => columns.find(({ period }) => period === bound)?.target ?? []);
  return callShim('set_period', ...[printName(target), ...bounds].map(b.string));
}

/** Has earlier versions of the rows kept, or if the table has no history, no longer. */
export function setHistory({ target, history }: Table): pg.ScriptStatement {
  return callShim('set_history', ...[target, ...(history ? [history] : [])].map((name) => b.string(printName(name))));
}

export function versioningOf(table: Table): pg.ScriptStatement[] {
  if (!table.columns.some(({ period }) => period)) return [];
  return [setPeriod(table), ...(table.history ? [setHistory(table)] : [])];
}
