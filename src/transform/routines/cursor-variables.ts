import { findNamed } from '../../analyze/names';
import { silently } from '../../analyze/routines/signatures';
import type { Point } from '../../analyze/routines/steps';
import { assignedVariables } from '../../analyze/routines/variables';
import type { Variable } from '../../analyze/symbols';
import { NotConverted } from '../../diagnostics';
import * as b from '../../emit/builders';
import type * as pg from '../../emit/tree';
import type * as ast from '../../parse/tree';
import { contains, walk } from '../../parse/walk';
import type { RoutineContext } from '../context';
import { variableType } from '../expressions';
import { TEXT } from '../expressions/value';
import { ROWS } from './cursor-rows';
import { noteStatus } from './cursor-status';
import { type Cursor, cursorNamed, placeOf, rowsOf, scopeOf } from './cursors';
import type { Effect } from './lowered';
import type { BodyState } from './state';
import { trialOf } from './trial';

export const isCursorType = ({ type }: ast.Parameter): boolean => type.name === 'cursor';

function cursorParameters({ unit: { definition } }: BodyState): readonly ast.Parameter[] {
  return definition?.kind === 'create-procedure' ? definition.parameters.filter(isCursorType) : [];
}

export const returnsCursors = (state: BodyState): boolean => cursorParameters(state).length > 0;

export function isCursorVariable(name: string, state: BodyState): boolean {
  const declares = (node: ast.AnyNode): boolean =>
    node.kind === 'declare' && node.cursors?.includes(name.toLowerCase()) === true;
  return findNamed(cursorParameters(state), name) !== undefined || contains(state.unit.statements, declares);
}

/** A cursor parameter is text: the rows that are still to be fetched, or NULL if the cursor is closed. */
export function returnCursor(name: string, cursor: Cursor, state: BodyState): void {
  const parameter = findNamed(cursorParameters(state), name) && state.variable(name);
  if (!parameter) return;
  const rest = b.shim('remaining_rows', rowsOf(cursor, state).value, placeOf(cursor, state).value);
  state.epilogue.push(b.assign(parameter.target, rest));
}

/** `set @c = other`: both names then mean one cursor. */
export function aliasCursor(statement: ast.SetVariables, state: BodyState): Effect | undefined {
  const [{ variable, value }] = statement.assignments as [ast.VariableAssignment];
  if (value.kind !== 'variable' && value.kind !== 'column') return undefined;
  const isValue = state.variable(variable.name) && !findNamed(cursorParameters(state), variable.name);
  if (isValue || !isCursorVariable(variable.name, state)) return undefined;
  const name = variable.name.toLowerCase();
  if (scopeOf(state).has(name) && state.frequency !== 'once') {
    throw new NotConverted('not-converted', statement, `${variable.name} can mean more than one cursor.`);
  }
  const cursor = cursorNamed(value.name, value, state);
  scopeOf(state).set(name, cursor);
  returnCursor(name, cursor, state);
  return { statements: [] };
}

/** Declares the text that each cursor argument comes back in. The result makes cursors of them, after the call. */
export function receiveCursors(exec: ast.Execute, state: BodyState): pg.Statement[] {
  if (exec.procedure.kind === 'variable' || state.options.trial || !exec.args.some(({ output }) => output)) return [];
  const callee = state.program.routine(exec.procedure, state.ctx, exec.group ?? 1, state.mode !== 'driven');
  if (!callee?.parameters.some(({ definition }) => isCursorType(definition))) return [];
  const { cursors } = trialOf(callee.unit, state.program, silently(callee.unit.env));
  return exec.args.flatMap(({ name, value }, at) => {
    const parameter = name === undefined ? callee.parameters[at] : findNamed(callee.parameters, name);
    const given = parameter && isCursorType(parameter.definition) && cursors.get(parameter.name.toLowerCase());
    if (!given || value.kind !== 'variable') return [];
    const key = value.name.toLowerCase();
    const target = state.variable(key)?.target ?? state.helper(`${key.slice(1)}_returned`, TEXT);
    state.variables.add({ name: value.name, type: { base: 'text' }, nullable: true, target });
    const cursor: Cursor = { ...given, name: key, storage: 'array', keyed: undefined, choices: [], isReceived: true };
    scopeOf(state).set(key, cursor);
    returnCursor(key, cursor, state);
    return [
      rowsOf(cursor, state).set(b.cast(b.variable(target), ROWS)),
      placeOf(cursor, state).set(b.number(0)),
      ...noteStatus('open', cursor, state),
    ];
  });
}

/**
 * Copies the variables of a cursor's query that can change before it is opened:
 * `declare c cursor for select @a  set @a = 2  open c` still gives the first value.
 */
export function bindVariables(
  statement: ast.DeclareCursor,
  state: BodyState,
): { readonly ctx: RoutineContext; readonly copies: pg.Statement[] } {
  const { ctx, graph, point } = state;
  const copies: pg.Statement[] = [];
  if (!ctx.options.dialect.cursorsBindAtDeclare) return { ctx, copies };
  const name = statement.cursor.name.toLowerCase();
  const opens = (at: Point): boolean =>
    at.kind === 'action' && at.statement.kind === 'open' && at.statement.cursor.name.toLowerCase() === name;
  const between = [...graph.wantedAfter(opens, (at) => at === point)];
  const changed = new Set(between.flatMap((at) => (at.kind === 'action' ? assignedVariables(at.statement) : [])));
  const bound = new Map<string, Variable>();
  walk(statement.query, (node) => {
    const key = node.kind === 'variable' ? node.name.toLowerCase() : '';
    const variable = changed.has(key) && !bound.has(key) ? ctx.variable(key) : undefined;
    if (!variable) return;
    const target = state.helper(`${variable.target}_for_${name.replace('@', '')}`, variableType(variable.type, ctx));
    bound.set(key, { ...variable, target });
    copies.push(b.assign(target, b.variable(variable.target)));
  });
  return { ctx: { ...ctx, variable: (wanted) => bound.get(wanted.toLowerCase()) ?? ctx.variable(wanted) }, copies };
}
