import { NotConverted } from '../../diagnostics';
import * as b from '../../emit/builders';
import type * as pg from '../../emit/tree';
import type * as ast from '../../parse/tree';
import { walk } from '../../parse/walk';
import { INTEGER } from '../expressions/value';
import { type Slot, slotOf } from './cursor-rows';
import { isCursorVariable } from './cursor-variables';
import { type Cursor, rowsOf, scopeOf } from './cursors';
import type { BodyState } from './state';

const [UNDECLARED, UNSET, CLOSED] = [-3, -2, -1];

/** The code asks for `cursor_status()` or `@@cursor_rows`. */
export function tracksStatus({ unit: { vertex } }: BodyState): boolean {
  return vertex.traits.has('reads @@cursor_status') || vertex.traits.has('reads @@cursor_rows');
}

const slot = (name: string, piece: string, state: BodyState): Slot =>
  slotOf({ name, storage: state.isBatch ? 'kept' : 'array' }, piece, INTEGER, state);

export function noteStatus(
  action: 'declare' | ast.CursorAction['kind'],
  cursor: Cursor | string,
  state: BodyState,
): pg.Statement[] {
  if (!tracksStatus(state)) return [];
  const [status, count] = [
    slot(typeof cursor === 'string' ? cursor : cursor.name, 'status', state),
    slot('last', 'count', state),
  ];
  if (action === 'declare') return [status.set(b.number(CLOSED))];
  if (action !== 'open') return [status.set(action === 'close' ? b.number(CLOSED) : b.NULL), count.set(b.NULL)];
  // A dynamic cursor does not know whether it has rows.
  if (typeof cursor === 'string' || !cursor.knowsSize) return [status.set(b.number(1)), count.set(b.number(-1))];
  return [
    count.set(b.call('cardinality', rowsOf(cursor, state).value)),
    status.set(b.call('least', count.value, b.number(1))),
  ];
}

export function cursorRows(state: BodyState): pg.Expression {
  return b.call('coalesce', slot('last', 'count', state).value, b.number(0));
}

export function cursorStatus(call: ast.Call, state: BodyState): pg.Expression {
  const [scope, name] = call.args.map((arg) => (arg.kind === 'string' ? arg.value.toLowerCase() : undefined));
  if (scope === undefined || name === undefined) {
    throw new NotConverted('not-converted', call, 'The arguments of cursor_status must be constants.');
  }
  const known = scopeOf(state).get(name);
  let isLocal = known?.isLocal;
  walk(state.unit.statements, (node) => {
    if (node.kind === 'declare-cursor' && node.cursor.name.toLowerCase() === name)
      isLocal ??= node.options.includes('local');
  });
  const isVariable = scope === 'variable';
  const exists = isVariable ? isCursorVariable(name, state) : isLocal === (scope === 'local');
  if (!exists) return b.number(UNDECLARED);
  return b.call(
    'coalesce',
    slot(known?.name ?? name, 'status', state).value,
    b.number(isVariable ? UNSET : UNDECLARED),
  );
}
