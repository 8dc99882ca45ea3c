import { mayWrite } from '../../analyze/routines/data-access';
import { doomedPoints, isCalledWhenDoomed } from '../../analyze/routines/doomed';
import type { Point } from '../../analyze/routines/steps';
import * as b from '../../emit/builders';
import type * as pg from '../../emit/tree';
import type * as ast from '../../parse/tree';
import { contains, walk } from '../../parse/walk';
import type { Span } from '../../source';
import { INTEGER, TEXT } from '../expressions/value';
import type { Effect } from './lowered';
import type { BodyState } from './state';

const setOption = (name: string, value: pg.Expression): pg.Statement =>
  b.perform(b.shim('set_option', b.string(name), value));

const isWithin = (inner: Span, outer: Span): boolean => outer.start <= inner.start && inner.end <= outer.end;

/** The statements whose CATCH holds this one, outermost first. */
export function catchesAround(at: Span, { unit }: BodyState): ast.TryCatch[] {
  const found: ast.TryCatch[] = [];
  if (!unit.conduct.traits.has('tries')) return found;
  walk(unit.statements, (node) => {
    if (!isWithin(at, node)) return false;
    if (node.kind === 'try-catch' && node.end !== at.end && isWithin(at, node.catch)) found.push(node);
    return true;
  });
  return found;
}

/** The variable for the error that is current again after a CATCH: that of the CATCH around it, or of a caller's. */
function outerError(statement: Span, state: BodyState): string {
  const isNested = catchesAround(statement, state).length > 0;
  return state.helper(isNested ? `outer_error_${state.env.source.position(statement.end).line}` : 'outer_error', TEXT);
}

const withLateErrors = new WeakSet<BodyState>();

/** The body has a statement that SQL Server fails to compile when it gets there. No CATCH of that body sees it. */
export const noteLateError = (state: BodyState): void => void withLateErrors.add(state);

export function enterCatch(statement: ast.TryCatch, state: BodyState): Effect {
  const aborts = withLateErrors.has(state) || state.env.facts.queries.missing.size > 0;
  const [outer, current] = [outerError(statement, state), b.shim('setting', b.string('caught'))];
  // An error can leave an earlier CATCH, whose own error is then still current.
  const isNested = catchesAround(statement, state).length > 0;
  return {
    statements: [b.assign(outer, isNested ? current : b.call('coalesce', b.variable(outer), current))],
    raises: b.shim('enter_catch', ...(aborts ? [b.named('checks', b.TRUE)] : [])),
    aborts,
  };
}

export function leaveCatch(statement: ast.Block | ast.TryCatch, state: BodyState): Effect {
  return { statements: [setOption('caught', b.variable(outerError(statement, state)))] };
}

/** A `goto`, `break` or `continue` can leave a CATCH too. */
export function jumpOutOfCatch(jump: ast.Goto | ast.Break | ast.Continue, state: BodyState): Effect {
  const holdsTarget = (node: ast.AnyNode): boolean =>
    jump.kind === 'goto'
      ? node.kind === 'label' && node.name.toLowerCase() === jump.label.toLowerCase()
      : node.kind === 'while' && isWithin(jump, node);
  const left = catchesAround(jump, state).find((statement) => !contains(statement.catch, holdsTarget));
  return left ? leaveCatch(left, state) : { statements: [] };
}

/** For a shim that signals an error by itself, and so needs no `whileTrying`. */
export function tryingArgument({ point }: BodyState): pg.Expression[] {
  return point.kind === 'action' && point.onError ? [b.named('trying', b.TRUE)] : [];
}

/** Lets a callee, a trigger or a shim know that a CATCH waits for its errors. */
export function whileTrying(statements: readonly pg.Statement[], state: BodyState): pg.Statement[] {
  const outer = state.helper('outer_try', TEXT);
  return [
    b.assign(outer, b.shim('setting', b.string('try'))),
    setOption('try', b.string('on')),
    ...statements,
    setOption('try', b.variable(outer)),
  ];
}

function changedTable(statement: ast.Statement): ast.ObjectName | undefined {
  const { kind } = statement;
  return kind === 'insert' || kind === 'update' || kind === 'delete' || kind === 'merge'
    ? statement.target.name
    : undefined;
}

const doomed = new WeakMap<BodyState, ReadonlySet<Point>>();

/** A doomed transaction refuses every write, but one to a table variable. */
export function refusedIfDoomed(statement: ast.Statement, effect: Effect, state: BodyState): Effect {
  const { program, unit, graph, mode } = state;
  if (mode === 'function' || program.graph.having('tries').length === 0) return effect;
  let points = doomed.get(state);
  if (!points) {
    const fromEntry = unit.definition !== undefined && isCalledWhenDoomed(unit, program);
    points = fromEntry || unit.conduct.traits.has('tries') ? doomedPoints(graph, fromEntry) : new Set();
    doomed.set(state, points);
  }
  if (!points.has(state.point) || statement.kind === 'execute' || statement.kind === 'execute-string') return effect;
  if (!mayWrite(statement) || changedTable(statement)?.name.startsWith('@')) return effect;
  return { ...effect, statements: [b.perform(b.shim('need_writable')), ...effect.statements], mayFail: true };
}

/** `error_number()` and its kin. */
export function caughtError(name: string): pg.Expression | undefined {
  if (name === 'error_procedure') return b.shim(name);
  const field = name.startsWith('error_') ? name.slice('error_'.length) : '';
  const value = b.shim('caught_error', b.string(field));
  if (field === 'message') return value;
  return ['number', 'severity', 'state', 'line'].includes(field) ? b.cast(value, INTEGER) : undefined;
}
