import { Refusal } from '../../wire/messages';
import type { CallResult } from '../response';
import { Arguments } from './arguments';
import { type Context, step } from './context';
import { Cursors } from './cursors';
import type { Call } from './rpc';
import { callProcedure, PreparedStatements, runStatement } from './statements';

/** Drivers write these names bare, or as `sys.sp_prepare` or `[master]..[sp_prepare]`. */
const SYSTEM_NAME = /^(?:[^.]*\.){0,2}\[?(sp_\w+)\]?$/i;

/** Answers remote procedure calls. The procedures that keep handles belong to the protocol, and the rest to the backend. */
export class Procedures {
  private statements: PreparedStatements;
  private cursors: Cursors;

  constructor(private readonly context: Context) {
    this.statements = new PreparedStatements(context);
    this.cursors = new Cursors(context, this.statements);
  }

  async run(calls: Iterable<Call & { readonly isLast: boolean }>): Promise<void> {
    const { responder } = this.context;
    responder.inCall = true;
    for (const call of calls) {
      if (this.context.cancelled) return;
      let result: CallResult = {};
      try {
        result = await this.dispatch(call);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        responder.message(error.asMessage());
      }
      responder.endCall(result, call.isLast);
      await responder.caughtUp();
    }
  }

  /** What a pool asks for before it lends the connection again. An attention does not skip it. */
  async reset(keepTransaction: boolean): Promise<CallResult> {
    const { context } = this;
    await step({ ...context, cancelled: false }, { kind: 'reset', keepTransaction });
    this.statements = new PreparedStatements(context);
    this.cursors = new Cursors(context, this.statements);
    context.responder.acknowledgeReset();
    return { status: 0 };
  }

  private dispatch(call: Call): Promise<CallResult> | CallResult {
    const { statements, cursors, context } = this;
    const args = new Arguments(call);
    switch (SYSTEM_NAME.exec(call.name)?.[1]?.toLowerCase()) {
      case 'sp_executesql':
        return runStatement({ text: args.text(0, ''), declarations: args.text(1, '') }, args, 2, context);
      case 'sp_prepare':
        return statements.prepare(args);
      case 'sp_execute':
        return statements.execute(args);
      case 'sp_prepexec':
        return statements.prepareAndExecute(args);
      case 'sp_unprepare':
      case 'sp_cursorunprepare':
        return statements.unprepare(args);
      case 'sp_cursoropen':
        return cursors.open(args);
      case 'sp_cursorprepare':
        return cursors.prepare(args);
      case 'sp_cursorexecute':
        return cursors.execute(args);
      case 'sp_cursorprepexec':
        return cursors.prepareAndExecute(args);
      case 'sp_cursorfetch':
        return cursors.fetch(args);
      case 'sp_cursor':
        return cursors.change(args);
      case 'sp_cursoroption':
        return cursors.setOption(args);
      case 'sp_cursorclose':
        return cursors.close(args);
      case 'sp_reset_connection':
        return this.reset(false);
      default:
        return callProcedure(call, context);
    }
  }
}
