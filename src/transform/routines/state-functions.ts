import { NotConverted } from '../../diagnostics';
import * as b from '../../emit/builders';
import type * as pg from '../../emit/tree';
import type * as ast from '../../parse/tree';
import { INTEGER, TEXT } from '../expressions/value';
import { cursorStatus } from './cursor-status';
import type { BodyState } from './state';
import { columnsUpdated } from './updated-columns';

/** SQL Server's functions that ask about the running code, and take arguments or need more than a variable. */
export function stateFunction(call: ast.Call, args: readonly pg.Expression[], state: BodyState): pg.Expression {
  switch (call.name) {
    case 'cursor_status':
      return cursorStatus(call, state);
    case 'columns_updated':
      return columnsUpdated(call, state);
    case 'trigger_nestlevel':
      return args[0] ? b.shim('trigger_nestlevel', b.cast(args[0], INTEGER)) : b.call('pg_trigger_depth');
    case 'applock_mode':
      return b.shim(
        'applock_mode',
        b.string(state.ctx.catalog.schemaOf(state.ctx.database)),
        b.cast(args[1] ?? b.NULL, TEXT),
      );
    default:
      throw new NotConverted('not-converted', call, `${call.name} has no conversion.`);
  }
}
