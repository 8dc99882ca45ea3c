import type { Column, Output, Parameter, ResponseEvent } from '../../backend/model';
import { Refusal } from '../../wire/messages';
import type { CallResult } from '../response';
import type { Arguments } from './arguments';
import { type Context, parserOf, step } from './context';
import type { Call } from './rpc';

const RETURN_COLUMNS = 0x01;
/** What a handle is taken to cost, beside its text. */
const HANDLE_BYTES = 128;

/** SQL with parameters, as `sp_executesql` takes it. */
export interface Statement {
  readonly text: string;
  /** Such as `@id int, @name nvarchar(40) output`. */
  readonly declarations: string;
}

/** Calls a procedure, and keeps back what must end the call. */
export async function callProcedure({ name, parameters }: Call, context: Context): Promise<CallResult> {
  const { session, responder } = context;
  let status: number | undefined;
  let outputs: readonly Output[] = [];
  // The end of a procedure is this call's own only if nothing follows it.
  let ending: ResponseEvent | undefined;
  await session.execute({ kind: 'call', name, parameters }, (event) => {
    if (ending) void responder.sink(ending);
    ending = undefined;
    if (event.kind === 'status') status = event.value;
    else if (event.kind === 'outputs') outputs = event.outputs.filter(({ position }) => position !== undefined);
    else if (event.kind === 'done' && event.command === 'execute' && !event.inProcedure) ending = event;
    else return responder.sink(event);
    return undefined;
  });
  return { status, outputs };
}

/** `first` is the place of the first value among the client's arguments. */
export async function runStatement(
  { text, declarations }: Statement,
  args: Arguments,
  first: number,
  context: Context,
): Promise<CallResult> {
  const leading = (declarations === '' ? [text] : [text, declarations]).map((value): Parameter => ({
    kind: 'scalar',
    type: { base: 'varchar', declaredAs: 'nvarchar', wide: true },
    value,
  }));
  const call = { name: 'sp_executesql', parameters: [...leading, ...args.from(first)] };
  const { status, outputs = [] } = await callProcedure(call, context);
  const moved = (output: Output): Output => ({ ...output, position: (output.position ?? 0) - leading.length + first });
  return { status, outputs: outputs.map(moved) };
}

/** The names that a statement declares, in order, and a `declare` of them all. */
export function variablesOf({ declarations }: Statement, context: Context): { names: string[]; declare: string } {
  const parser = parserOf(declarations, context);
  const names: string[] = [];
  const words: string[] = [];
  while (!parser.atType('end')) {
    const { type, key, text, start, end } = parser.take();
    if (type === 'variable') names.push(text);
    if (key !== 'output' && key !== 'out' && key !== 'readonly') words.push(declarations.slice(start, end));
  }
  return { names, declare: names.length === 0 ? '' : `declare ${words.join(' ')};` };
}

/** The columns of a statement's first result set, which may be none. Undefined after an error. */
export async function describe(statement: Statement, context: Context): Promise<readonly Column[] | undefined> {
  let columns: readonly Column[] = [];
  const text = variablesOf(statement, context).declare + statement.text;
  const described = await step(context, { kind: 'describe', text }, (event) => {
    if (event.kind === 'columns') columns = event.columns;
    return undefined;
  });
  return described ? columns : undefined;
}

/** A connection's prepared statements. The backend caches conversions by their text, so a handle needs only that. */
export class PreparedStatements {
  private readonly statements = new Map<number, Statement>();
  private lastHandle = 0;
  private bytes = 0;

  constructor(private readonly context: Context) {}

  /** `sp_prepare handle output, declarations, text, options` */
  async prepare(args: Arguments): Promise<CallResult> {
    const { responder } = this.context;
    const statement = { declarations: args.text(1, ''), text: args.text(2) };
    if (args.integer(3, 0) & RETURN_COLUMNS) {
      const columns = await describe(statement, this.context);
      if (!columns) throw new Refusal(8180, 'Statement(s) could not be prepared.');
      if (columns.length > 0) {
        responder.columns(columns);
        responder.done('select', { count: 0 });
      }
    }
    return { status: 0, outputs: args.outputs({ 0: this.add(statement) }) };
  }

  /** `sp_execute handle, values…` */
  execute(args: Arguments): Promise<CallResult> {
    return runStatement(this.get(args.integer(0)), args, 1, this.context);
  }

  /** `sp_prepexec handle output, declarations, text, values…`. A handle that comes in is given up. */
  async prepareAndExecute(args: Arguments): Promise<CallResult> {
    const statement = { declarations: args.text(1, ''), text: args.text(2) };
    this.remove(args.integer(0, 0));
    const handle = this.add(statement);
    const { status, outputs = [] } = await runStatement(statement, args, 3, this.context);
    return { status, outputs: [...args.outputs({ 0: handle }), ...outputs] };
  }

  /** `sp_unprepare handle` */
  unprepare(args: Arguments): CallResult {
    this.get(args.integer(0));
    this.remove(args.integer(0));
    return { status: 0 };
  }

  add(statement: Statement): number {
    const { maxMessageBytes } = this.context;
    if (this.bytes + bytesOf(statement) > maxMessageBytes) {
      throw new Refusal(701, `A connection's prepared statements may take up to ${maxMessageBytes} bytes.`, 17);
    }
    this.bytes += bytesOf(statement);
    this.statements.set(++this.lastHandle, statement);
    return this.lastHandle;
  }

  get(handle: number): Statement {
    const statement = this.statements.get(handle);
    if (!statement) throw new Refusal(8179, `Could not find prepared statement with handle ${handle}.`);
    return statement;
  }

  private remove(handle: number): void {
    const statement = this.statements.get(handle);
    if (statement) this.bytes -= bytesOf(statement);
    this.statements.delete(handle);
  }
}

function bytesOf({ text, declarations }: Statement): number {
  return HANDLE_BYTES + text.length + declarations.length;
}
