import { NotConverted } from '../../../diagnostics';
import * as b from '../../../emit/builders';
import type * as pg from '../../../emit/tree';
import type * as ast from '../../../parse/tree';
import { INTEGER } from '../../expressions/value';
import type { Site } from '../site';
import { type Cursor, declarationsOf, rowsOf, scopeOf } from './cursors';
import { type Slot, slotOf } from './rows';
import { isCursorVariable } from './variables';

const [UNDECLARED, UNSET, CLOSED] = [-3, -2, -1];

/** The code asks for `cursor_status()` or `@@cursor_rows`. */
export function tracksStatus({ summary }: Site): boolean {
  return summary.connectionHas('reads @@cursor_status') || summary.connectionHas('reads @@cursor_rows');
}

const slot = (name: string, piece: string, site: Site): Slot =>
  slotOf({ name, storage: site.isBatch ? 'kept' : 'array' }, piece, INTEGER, site);

export function noteStatus(
  action: 'declare' | ast.CursorAction['kind'],
  cursor: Cursor | string,
  site: Site,
): pg.Statement[] {
  if (!tracksStatus(site)) return [];
  const status = slot(typeof cursor === 'string' ? cursor : cursor.name, 'status', site);
  const count = slot('last', 'count', site);
  if (action === 'declare') return [status.set(b.number(CLOSED))];
  if (action !== 'open') return [status.set(action === 'close' ? b.number(CLOSED) : b.NULL), count.set(b.NULL)];
  // A dynamic cursor does not know whether it has rows.
  if (typeof cursor === 'string' || !cursor.knowsSize) return [status.set(b.number(1)), count.set(b.number(-1))];
  return [count.set(rowsOf(cursor, site).size), status.set(b.call('least', count.value, b.number(1)))];
}

export function cursorRows(site: Site): pg.Expression {
  return b.call('coalesce', slot('last', 'count', site).value, b.number(0));
}

export function cursorStatus(call: ast.Call, site: Site): pg.Expression {
  const [scope, name] = call.args.map((arg) => (arg.kind === 'string' ? arg.value.toLowerCase() : undefined));
  if (scope === undefined || name === undefined) {
    throw new NotConverted('not-converted', call, 'The arguments of cursor_status must be constants.');
  }
  const known = scopeOf(site).get(name);
  const isLocal = known?.isLocal ?? declarationsOf(name, site)[0]?.options.includes('local');
  const isVariable = scope === 'variable';
  const exists = isVariable ? isCursorVariable(name, site) : isLocal === (scope === 'local');
  if (!exists) return b.number(UNDECLARED);
  return b.call('coalesce', slot(known?.name ?? name, 'status', site).value, b.number(isVariable ? UNSET : UNDECLARED));
}
