import { literalName } from '../../../analyze/routines/effects';
import * as b from '../../../emit/builders';
import type * as pg from '../../../emit/tree';
import type { Catching, Code, Guard, Instruction, Routine, Test, TryBlock } from '../../../flow/ir';
import { hasErrorValue, isEvaluated, membersOf, pointsIn, sourceAt } from '../../../flow/traverse';
import type * as ast from '../../../parse/tree';
import type { Span } from '../../../source';
import { annotate, commentStatements } from '../../comments';
import { INTEGER } from '../../expressions/value';
import type { Site } from '../../statements/site';
import { exitErrorVariable, type Frame } from './frame';
import { guardBlock, type Handling, noteForCatch, whileTrying } from './guards';
import { beginCall, endCall, realTransaction } from './transactions';

const ZERO = b.number(0);

/** What the condition of an `if` or `while` became. */
export interface WrittenTest {
  /** Runs before each evaluation. */
  readonly before: Code;
  readonly condition: pg.Expression;
  /** Runs after each evaluation, whatever its outcome. */
  readonly after: Code;
}

/** Writes the nodes that hold no control flow. */
export class NodeWriter {
  private readonly written = new Map<Instruction | Guard, Code>();

  constructor(
    readonly routine: Routine,
    private readonly frame: Frame,
    readonly site: Site,
  ) {}

  step(step: Instruction | Guard): Code {
    let code = this.written.get(step);
    if (!code) this.written.set(step, (code = step.kind === 'guard' ? this.guard(step) : this.instruction(step)));
    return code;
  }

  /** An instruction whose try block stands in for its guard. */
  inTryBlock(instruction: Instruction, { signals }: TryBlock): Code {
    const { op } = instruction;
    if (signals.get(instruction) !== 'raises') return this.step(instruction);
    if (op.kind === 'raise')
      return this.instruction({ ...instruction, op: { ...op, report: b.shim('to_catch', op.report) } });
    return this.announcesTry(instruction)
      ? this.instruction(instruction, true)
      : [...this.step(instruction), b.perform(b.shim('check_try'))];
  }

  /** What the handler of a try block does before the CATCH. */
  tryFailed(block: TryBlock): Code {
    return [...this.catchingUp(block), ...noteForCatch(pointsIn(block.body).filter(isEvaluated), this.site)];
  }

  opening({ opening }: Catching): Code {
    return (opening ?? []).flatMap((step) =>
      step.kind === 'remark' ? commentStatements(step.comments) : this.step(step),
    );
  }

  /** A handler first makes up for the state that the exception has undone, or that was never kept. */
  private catchingUp({ opening, enters }: Catching): Code {
    const begin = opening && opening[0].deferred !== 'skipped' ? this.work(opening[0]) : [];
    return [
      ...begin.map((statement) => ({ ...statement, trailingComment: 'again, since the exception undid it' })),
      ...(enters ? [this.frame.enter(enters)] : []),
    ];
  }

  /** All of a `begin tran` or `save tran` but its call, whose value a step loop needs. */
  withoutOpening(instruction: Instruction): Code {
    return this.annotate([...instruction.code, ...this.status(instruction)], instruction.statement);
  }

  test(test: Test, isInTryBlock = false): WrittenTest {
    const { site } = this;
    const { code, value = b.FALSE, onlyAt, holdsIf } = test;
    const after = test.clears.map((name) =>
      b.assign(name === 'error' ? site.errorVariable() : site.rowCountVariable(), ZERO),
    );
    if (onlyAt !== undefined) {
      const isReached = b.binary(b.variable(this.checkpoint()), '=', b.number(onlyAt));
      return { before: code, condition: holdsIf ? isReached : b.and([value, isReached]), after };
    }
    if (holdsIf) return { before: code, condition: holdsIf === 'found' ? b.FOUND : b.not(b.FOUND), after };
    if (!test.isGuarded || isInTryBlock) return { before: code, condition: value, after };
    const holds = site.declare('holds', b.type('boolean'));
    const guard = guardBlock(
      [...code, b.assign(holds, value)],
      { catches: 'errors', nodes: [test], after: [b.assign(holds, b.FALSE)] },
      site,
    );
    return { before: [guard], condition: b.variable(holds), after };
  }

  /** Code in dynamic SQL has no position in the user's file, so it takes that of its `exec`. */
  originOf({ start, end }: Span): Span {
    let outer: Span = { start, end };
    for (let site = this.site.parent; site; site = site.parent) outer = sourceAt(site.point) ?? outer;
    return { start: outer.start, end: outer.end };
  }

  annotate(code: Code, statement: ast.Statement): pg.Statement[] {
    // The trailing comment of a `declare` goes with its declaration.
    const comments = statement.kind === 'declare' ? { ...statement.comments, trailing: [] } : statement.comments;
    return annotate(code, { ...this.originOf(statement), comments });
  }

  private instruction(instruction: Instruction, raises = false): Code {
    const { statement, enters, isCheckDropped } = instruction;
    const entering = enters ? [this.frame.enter(enters)] : [];
    const work = this.work(instruction, raises);
    if (isCheckDropped) return [...this.annotate(work, statement), this.noErrorToCheck(instruction)];
    const code = this.annotate([...work, ...this.status(instruction), ...this.returnedError(instruction)], statement);
    return startedBy(entering, code.map(withOneComment));
  }

  /** `onError` ends its handler. */
  guard(guard: Guard, onError: Code = []): Code {
    const members = membersOf(guard);
    const last = members.at(-1) as Instruction;
    const handling: Handling = {
      catches: guard.catches,
      nodes: members,
      error: this.errorVariable(last),
      before: this.catchingUp(guard),
      after: [...this.countAfterFailure(last), ...onError],
    };
    if (guard.body.length === 1 && !guard.opening) {
      const block = guardBlock([...this.work(last), ...this.status(last)], handling, this.site);
      const entering = last.enters ? [this.frame.enter(last.enters)] : [];
      return startedBy(entering, this.annotate([block, ...this.returnedError(last)], last.statement));
    }
    const steps = guard.body.flatMap((step) => {
      if (step.kind === 'remark') return commentStatements(step.comments);
      const { checkpoint, statement } = step;
      const marking = checkpoint === undefined ? [] : [b.assign(this.checkpoint(), b.number(checkpoint))];
      return startedBy(marking, step === last ? this.annotate(this.work(step), statement) : this.instruction(step));
    });
    const body = [...this.opening(guard), ...steps, ...this.status(last)];
    const block = { ...guardBlock(body, handling, this.site), blankLineBefore: body[0]?.blankLineBefore };
    return [block, ...this.returnedError(last)];
  }

  private countAfterFailure({ rowCount, countsInto, handler }: Instruction): Code {
    if (rowCount === undefined || (countsInto && handler)) return [];
    return [b.assign(countsInto?.kind === 'variable' ? countsInto.name : this.site.rowCountVariable(), ZERO)];
  }

  /** The instruction's own code, and its op. */
  private work(instruction: Instruction, raises = false): Code {
    const { deferred, statement } = instruction;
    if (deferred === 'skipped') return [{ kind: 'comment', text: describe(statement) }];
    const own = [...codeOf(instruction), ...this.op(instruction)];
    if (instruction.clearsTranstate) own.push(b.perform(b.shim('clear_transtate')));
    if (deferred) return [b.ifThen(this.frame.isEntered, own)];
    return this.announcesTry(instruction) ? whileTrying(own, raises) : own;
  }

  private announcesTry(instruction: Instruction): boolean {
    const { handler, signals, deferred } = instruction;
    // SQL Server's `raiserror`, `commit` and `rollback` are told of a TRY by an argument.
    const isTold = hasErrorValue(instruction) && this.site.env.options.dialect.hasTryCatch;
    return !!handler && signals && !deferred && !isTold;
  }

  private op(instruction: Instruction): Code {
    const { op, handler } = instruction;
    const { site } = this;
    const giving = (value: pg.Expression): pg.Statement => {
      const error = hasErrorValue(instruction) ? this.errorVariable(instruction) : undefined;
      return error === undefined ? b.perform(value) : b.assign(error, value);
    };
    switch (op.kind) {
      case 'source':
      case 'operation':
      case 'unconverted':
      case 'copy-status':
      case 'open':
        return [];
      case 'raise':
        return [giving(op.report)];
      case 'catch':
        return [giving(b.shim('enter_catch', { checks: instruction.ends && b.TRUE }))];
      case 'rollback-trigger': {
        const rollback = b.perform(b.shim('rollback_trigger', op.report));
        return [
          site.mode === 'trigger' ? rollback : b.ifThen(b.binary(b.call('pg_trigger_depth'), '>', ZERO), [rollback]),
        ];
      }
      case 'refuse':
        return [
          b.perform(b.shim('rollback_and_return', op.report, { after_error: op.followsError ? b.TRUE : undefined })),
        ];
      case 'save':
        return [b.perform(b.shim('save_tran', op.name))];
      case 'begin':
        return this.routine.commitsForReal ? realTransaction(op, site) : [b.perform(beginCall(op))];
      case 'commit':
      case 'rollback':
        if (this.routine.commitsForReal) return realTransaction(op, site);
        return [giving(endCall(op, handler !== undefined)), ...op.then];
    }
  }

  /** `@@error` and `@@rowcount` after success, where the work has not stored them. */
  private status(instruction: Instruction): Code {
    const { rowCount, returnsError, skipsClear } = instruction;
    const error =
      hasErrorValue(instruction) || (skipsClear && !returnsError) ? undefined : this.errorVariable(instruction);
    return [
      ...(error === undefined ? [] : [b.assign(error, returnsError ? b.shim('last_error') : ZERO)]),
      ...(typeof rowCount === 'number' ? [b.assign(this.site.rowCountVariable(), b.number(rowCount))] : []),
    ];
  }

  private errorVariable({ error, isErrorReturned }: Instruction): string | undefined {
    if (error) return error.kind === 'own' ? this.site.errorVariable() : error.target;
    return isErrorReturned ? exitErrorVariable(this.site) : undefined;
  }

  private returnedError(instruction: Instruction): Code {
    const own = instruction.error && instruction.isErrorReturned ? this.errorVariable(instruction) : undefined;
    return own === undefined ? [] : [b.assign(exitErrorVariable(this.site), b.variable(own))];
  }

  private noErrorToCheck(instruction: Instruction): pg.Statement {
    const [text, error] = ['no error to check', instruction.skipsClear ? undefined : this.errorVariable(instruction)];
    return error === undefined ? { kind: 'comment', text } : { ...b.assign(error, ZERO), trailingComment: text };
  }

  private checkpoint(): string {
    return this.site.declare('reached', INTEGER);
  }
}

function codeOf({ code, countStore, countsInto }: Instruction): Code {
  if (!countStore || !countsInto) return code;
  const store = countsInto.kind === 'variable' ? [{ ...countStore, target: countsInto.name }] : [];
  return code.flatMap((statement) => (statement === countStore ? store : [statement]));
}

/** Puts statements before some code, and gives them its blank line. */
function startedBy([start, ...others]: Code, code: Code): Code {
  const [first, ...rest] = code;
  if (!start) return code;
  return [
    { ...start, blankLineBefore: first?.blankLineBefore },
    ...others,
    ...(first ? [{ ...first, blankLineBefore: false }] : []),
    ...rest,
  ];
}

/** The comment that stands for a `begin tran`, `commit` or `set` which a deferred frame skips. */
function describe(statement: ast.Statement): string {
  return statement.kind === 'transaction'
    ? [statement.action, 'tran', literalName(statement)].filter(Boolean).join(' ')
    : 'set xact_abort on';
}

function withOneComment(statement: pg.Statement): pg.Statement {
  if (statement.kind !== 'comment' || statement.trailingComment === undefined) return statement;
  return { ...statement, text: `${statement.text}: ${statement.trailingComment}`, trailingComment: undefined };
}
