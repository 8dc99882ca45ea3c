import { notNullVariables } from '../../analyze/routines/null-flow';
import { assignedVariables, plainAssignments } from '../../analyze/routines/variables';
import type { Relation, Variable } from '../../analyze/symbols';
import * as b from '../../emit/builders';
import type * as pg from '../../emit/tree';
import type { RoutineContext } from '../context';
import { cursorRows } from './cursor-status';
import { currentOf, fetchStatus } from './cursors';
import { latestIdentity, scopeIdentity, tracksIdentity } from './identity';
import { settingLookup } from './options';
import { sendRows } from './result-sets';
import type { BodyState } from './state';
import { stateFunction } from './state-functions';
import { changeTemporary, createTemporary, findTemporary } from './temporary-tables';
import { caughtError } from './try-catch';
import { columnUpdated } from './updated-columns';

/** The context in which other transforms convert this body's statements. */
export function contextFor(state: BodyState): RoutineContext {
  const localRelation = (name: string): Relation | undefined =>
    name.startsWith('#') ? findTemporary(name, state) : state.relations.get(name.toLowerCase());
  return {
    ...state.env,
    variable: variableLookup(state),
    localRelation,
    setting: settingLookup(state),
    routine: {
      declare: (hint, type) => state.helper(hint, type),
      rowCountTarget: () => state.rowCountTarget(),
      tracksIdentity: () => tracksIdentity(state),
      sendRows: (query, columns, eager) => sendRows(query, columns, eager, state),
      createTemporary: (table) => createTemporary(table, state),
      changeTemporary: (table) => changeTemporary(table, state),
      timing: () => state.timing,
      isUnset: (variable) => state.frequency !== 'repeated' && state.unset.has(variable.target),
      global: (name) => globalValue(name, state),
      call: (call, args) => stateFunction(call, args, state),
      columnUpdated: (column, at) => columnUpdated(column, at, state),
      currentOf: (cursor, alias, at) => currentOf(cursor, alias, at, state),
    },
  };
}

/** A variable that is certainly not NULL here can be compared and joined with plain operators. */
function variableLookup(state: BodyState): (name: string) => Variable | undefined {
  let notNull: ReturnType<typeof notNullVariables> | undefined;
  return (name) => {
    const { point, unit } = state;
    const variable = state.variable(name);
    // A cursor reads its variables when it is opened, and dynamic SQL can assign any.
    const isElsewhere = point.kind === 'action' && point.statement.kind === 'declare-cursor';
    if (!variable?.nullable || isElsewhere || unit.conduct.traits.has('executes text')) return variable;
    notNull ??= notNullVariables(
      state.graph,
      (at) => state.unwinds || state.errorWanted.has(at) || unit.conduct.traits.has('tries'),
    );
    const isAssigned = point.kind === 'action' && assignedVariables(point.statement).includes(name.toLowerCase());
    const isTarget = isAssigned && !plainAssignments(point.statement);
    return !isTarget && notNull.get(point)?.has(name.toLowerCase()) ? { ...variable, nullable: false } : variable;
  };
}

function globalValue(name: string, state: BodyState): pg.Expression | undefined {
  switch (name) {
    case 'error':
      return b.variable(state.errorVariable());
    case 'rowcount':
      return b.variable(state.rowCountVariable());
    case 'sqlstatus':
      return b.variable(fetchStatus(state));
    case 'fetch_status':
      return { kind: 'unary', operator: '-', operand: b.call('least', b.variable(fetchStatus(state)), b.number(1)) };
    case 'trancount':
    case 'transtate':
    case 'nestlevel':
      return b.shim(name);
    case 'identity':
      return state.env.options.dialect.triggerIdentityShows ? latestIdentity() : b.shim(name);
    case 'tranchained':
      return b.cast(b.binary(b.shim('setting', b.string('chained')), '=', b.string('on')), b.type('integer'));
    case 'xact_state':
      return b.shim(name);
    case 'scope_identity':
      return b.variable(scopeIdentity(state));
    case 'cursor_rows':
      return cursorRows(state);
    case 'procid':
      return procedureId(state);
    default:
      return caughtError(name);
  }
}

function procedureId({ unit: { definition }, env }: BodyState): pg.Expression {
  if (!definition) return b.number(0);
  const { schema = 'public', name } = env.catalog.targetOf(definition.name, env);
  const qualified = b.call('format', b.string('%I.%I'), b.string(schema), b.string(name));
  return b.cast(b.cast(b.call('to_regproc', qualified), b.type('oid')), b.type('integer'));
}
