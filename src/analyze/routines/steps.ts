import { NO_COMMENTS } from '../../parse/comments';
import type * as ast from '../../parse/tree';

/** Where a jump lands: a label, either end of a loop, or the routine's end. */
export interface Place {
  readonly kind: 'place';
  readonly name: string;
}

/** A statement that holds no others. `return`, `goto` and the like are an action, then a jump. */
export interface Action {
  readonly kind: 'action';
  readonly statement: ast.Statement;
  /** In a TRY, the way to its CATCH. */
  readonly onError?: Jump;
}

export interface Test {
  readonly kind: 'test';
  readonly condition: ast.Expression;
  readonly onError?: Jump;
}

export interface Jump {
  readonly kind: 'jump';
  readonly target: Place;
  /** It is the `onError` of the step beside it, and is taken only if that fails. */
  readonly isEscape?: boolean;
}

export interface Remark {
  readonly kind: 'remark';
  readonly comments: readonly ast.Comment[];
}

export interface Branch {
  readonly kind: 'branch';
  readonly source: ast.If;
  readonly arms: readonly { readonly test: Test; readonly body: Step[] }[];
  readonly otherwise: Step[];
}

export interface Loop {
  readonly kind: 'loop';
  readonly source: ast.While;
  readonly test: Test;
  readonly body: Step[];
  readonly next: Place;
  readonly done: Place;
}

/** Steps whose changes a `rollback` among them undoes. */
export interface UndoScope {
  readonly kind: 'undo-scope';
  readonly body: Step[];
  /** The points that may be reached with the rollback marked but not yet applied. */
  readonly pending: Set<Point>;
  /** Steps that touch data after a rollback, moved to after the scope, by the place that now leads to them. */
  readonly moved: Map<Place, Step[]>;
}

export type Step = Action | Jump | Place | Remark | Branch | Loop | UndoScope;

/** A node of the control-flow graph. */
export type Point = Action | Test | Jump | Place;

/** A routine's or batch's control flow, with `begin … end` flattened away. */
export interface Body {
  readonly steps: Step[];
  readonly exit: Place;
}

const CANNOT_FAIL: ReadonlySet<string> = new Set(['goto', 'break', 'continue', 'declare-cursor', 'set-options']);

const place = (name: string): Place => ({ kind: 'place', name });

/** A `goto` with no label, or a `break` outside a loop, is an action with no jump after it. */
export function buildBody(statements: readonly ast.Statement[], closing: readonly ast.Comment[] = []): Body {
  const exit = place('body');
  const labels = new Map<string, Place>();
  const gotos: { readonly steps: Step[]; readonly action: Action; readonly label: string }[] = [];

  let handler: Place | undefined;
  const escape = (): Jump | undefined => handler && { kind: 'jump', target: handler, isEscape: true };

  const remark = (comments: readonly ast.Comment[], steps: Step[]): void => {
    if (comments.length > 0) steps.push({ kind: 'remark', comments });
  };
  const nested = (statement: ast.Statement | undefined, loop: Loop | undefined): Step[] => {
    const steps: Step[] = [];
    if (statement) add(statement, steps, loop);
    return steps;
  };
  const add = (statement: ast.Statement, steps: Step[], loop: Loop | undefined): void => {
    switch (statement.kind) {
      case 'block':
        remark([...statement.comments.leading, ...statement.comments.inner], steps);
        for (const inner of statement.body) add(inner, steps, loop);
        return remark([...statement.closingComments, ...statement.comments.trailing], steps);
      case 'try-catch': {
        const [outer, caught, end] = [handler, place('catch'), place('end_try')];
        remark([...statement.comments.leading, ...statement.comments.inner], steps);
        handler = caught;
        add(statement.try, steps, loop);
        handler = outer;
        // The CATCH starts with an action for the whole statement, and ends with one for its block; both are emptied.
        const empty: ast.Block = { ...statement.catch, end: statement.end, body: [], comments: NO_COMMENTS };
        const start: ast.TryCatch = { ...statement, try: empty, catch: empty, comments: NO_COMMENTS };
        steps.push({ kind: 'jump', target: end }, caught, { kind: 'action', statement: start });
        add(statement.catch, steps, loop);
        return void steps.push({ kind: 'action', statement: empty }, end);
      }
      case 'if': {
        const onError = escape();
        const arms = statement.arms.map(({ condition, body }) => ({
          test: { kind: 'test', condition, onError } as const,
          body: nested(body, loop),
        }));
        if (onError) steps.push(onError);
        return void steps.push({ kind: 'branch', source: statement, arms, otherwise: nested(statement.else, loop) });
      }
      case 'while': {
        const test: Test = { kind: 'test', condition: statement.condition, onError: escape() };
        const inner: Loop = {
          kind: 'loop',
          source: statement,
          test,
          body: [],
          next: place('repeat'),
          done: place('repeat'),
        };
        add(statement.body, inner.body, inner);
        return void steps.push(...(test.onError ? [test.onError] : []), inner);
      }
      case 'label': {
        if (labels.has(statement.name)) return void steps.push({ kind: 'action', statement });
        const label = place(statement.name);
        labels.set(statement.name, label);
        steps.push(label);
        return remark([...statement.comments.leading, ...statement.comments.trailing], steps);
      }
      default: {
        const opens = statement.kind === 'transaction' && (statement.action === 'begin' || statement.action === 'save');
        const namesTable = statement.kind === 'set-options' && statement.options[0]?.table !== undefined;
        const onError = opens || (CANNOT_FAIL.has(statement.kind) && !namesTable) ? undefined : escape();
        const action: Action = { kind: 'action', statement, onError };
        // A statement can fail before it has done anything, or after a callee has.
        steps.push(...(onError ? [{ ...onError }, action, onError] : [action]));
        if (statement.kind === 'goto') gotos.push({ steps, action, label: statement.label });
        const target = { return: exit, break: loop?.done, continue: loop?.next }[statement.kind as string];
        if (target) steps.push({ kind: 'jump', target });
      }
    }
  };

  const steps: Step[] = [];
  for (const statement of statements) add(statement, steps, undefined);
  remark(closing, steps);
  linkGotos(gotos, labels);
  return { steps, exit };
}

function linkGotos(
  gotos: readonly { readonly steps: Step[]; readonly action: Action; readonly label: string }[],
  labels: ReadonlyMap<string, Place>,
): void {
  const anyCase = new Map([...labels].map(([name, label]) => [name.toLowerCase(), label]));
  const targets = new Map<Step, Place | undefined>(
    gotos.map(({ action, label }) => [action, labels.get(label) ?? anyCase.get(label.toLowerCase())]),
  );
  for (const steps of new Set(gotos.map((each) => each.steps))) {
    for (const step of steps.splice(0)) {
      const target = targets.get(step);
      steps.push(step);
      if (target) steps.push({ kind: 'jump', target });
    }
  }
}

/** The lists of steps directly inside a step. */
export function listsIn(step: Step): Step[][] {
  switch (step.kind) {
    case 'branch':
      return [...step.arms.map((arm) => arm.body), step.otherwise];
    case 'loop':
      return [step.body];
    case 'undo-scope':
      return [step.body, ...step.moved.values()];
    default:
      return [];
  }
}

/** `steps` and every list inside it, outer ones first. */
export function allLists(steps: Step[]): Step[][] {
  const lists = [steps];
  for (const list of lists) for (const step of list) for (const inner of listsIn(step)) lists.push(inner);
  return lists;
}

/** Every point in these steps, in source order. */
export function pointsIn(steps: readonly Step[], points: Point[] = []): Point[] {
  for (const step of steps) {
    switch (step.kind) {
      case 'branch':
        for (const arm of step.arms) {
          points.push(arm.test);
          pointsIn(arm.body, points);
        }
        pointsIn(step.otherwise, points);
        break;
      case 'loop':
        points.push(step.next, step.test);
        pointsIn(step.body, points).push(step.done);
        break;
      case 'undo-scope':
        pointsIn(step.body, points);
        for (const [start, moved] of step.moved) pointsIn([start, ...moved], points);
        break;
      case 'remark':
        break;
      default:
        points.push(step);
    }
  }
  return points;
}

/** The source that runs at a point. */
export function sourceAt(point: Point): ast.Statement | ast.Expression | undefined {
  return point.kind === 'action' ? point.statement : point.kind === 'test' ? point.condition : undefined;
}
