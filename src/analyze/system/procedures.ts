import { NotConverted } from '../../diagnostics';
import type { Dialect } from '../../dialect';
import { MICROSOFT_PROCEDURES } from '../../dialect/system/microsoft';
import { noEffect } from '../../dialect/system/outcome';
import { PROCEDURES, type SystemProcedure } from '../../dialect/system/procedures';
import type * as ast from '../../parse/tree';
import { contains } from '../../parse/walk';
import type { Span } from '../../source';
import { Refusal } from '../schema/changes';

export interface SystemParameter {
  readonly name: string;
  /** A `password` is passed on as a verifier. */
  readonly kind: 'text' | 'int' | 'output' | 'password' | 'unused';
  readonly required: boolean;
}

export interface SystemCall extends SystemProcedure {
  readonly name: string;
  /** The `sales` of `sales..sp_help`. */
  readonly database?: string;
}

/** The dialect matters only for the parameters of a procedure that both servers have. */
export function systemCallOf({ procedure, args }: ast.Execute, dialect?: Dialect): SystemCall | undefined {
  if (procedure.kind !== 'object-name' || procedure.server !== undefined) return undefined;
  const name = procedure.name.toLowerCase();
  const entry = dialect?.systemProcedures.get(name) ?? PROCEDURES.get(name) ?? MICROSOFT_PROCEDURES.get(name);
  const option = (args.find((argument) => argument.name?.toLowerCase() === '@optname') ?? args[1])?.value;
  if (entry?.actsOn && option?.kind === 'string' && option.value.trim().toLowerCase() !== entry.actsOn)
    return { ...noEffect(entry.note), name };
  return entry && { ...entry, name, database: procedure.database };
}

export function parametersOf(procedure: SystemProcedure): SystemParameter[] {
  return (procedure.parameters ? procedure.parameters.split(' ') : []).map((entry) => {
    const [name = '', kind = 'text'] = entry.replace('!', '').split(':');
    return { name, kind: kind as SystemParameter['kind'], required: entry.endsWith('!') };
  });
}

/** The argument for each parameter, in order. Surplus ones are ignored. */
export function bindArguments(exec: ast.Execute, call: SystemCall, dialect: Dialect): (ast.Argument | undefined)[] {
  const parameters = parametersOf(call);
  const nameOf = (argument: ast.Argument): string | undefined => argument.name?.slice(1).toLowerCase();
  // SQL Server objects only when the call is reached.
  const refusal = (number: number, at: Span, message: string): NotConverted =>
    dialect.checksArgumentsAtCall
      ? new Refusal(number, at, message)
      : new NotConverted('system-call-arguments', at, message);
  const repeated = exec.args.find(
    (each, at) => each.name && exec.args.findIndex((other) => nameOf(other) === nameOf(each)) < at,
  );
  if (repeated && dialect.checksArgumentsAtCall) throw refusal(8143, repeated, `${repeated.name} is given twice.`);
  const bound = parameters.map(({ name, required }, at) => {
    const argument = exec.args.find((each, place) => (each.name ? nameOf(each) === name : place === at));
    if (argument && argument.value.kind !== 'default') return argument;
    if (required)
      throw refusal(201, exec, `Procedure ${call.name} expects parameter @${name}, which was not supplied.`);
    return undefined;
  });
  // Drivers pass SQL Server's `@ODBCVer` to Sybase too, which takes no notice of it.
  const isIgnored = (argument: ast.Argument): boolean =>
    dialect.ignoresSurplusArguments && nameOf(argument) === 'odbcver';
  const unknown = exec.args.find(
    (argument) => argument.name && !isIgnored(argument) && !parameters.some(({ name }) => name === nameOf(argument)),
  );
  if (unknown) throw refusal(8145, unknown, `${call.name} has no parameter ${unknown.name ?? ''}.`);
  return bound;
}

/** With fewer arguments than this, the procedure returns a report and changes nothing. */
const REPORTS_BELOW: Readonly<Record<string, number>> = { sp_dboption: 3, sp_procxmode: 2, sp_locklogin: 2 };

export function systemCallSendsRows(exec: ast.Execute): boolean {
  const call = systemCallOf(exec);
  if (!call) return false;
  const limit = REPORTS_BELOW[call.name];
  return limit === undefined ? call.runs === 'report' : exec.args.length < limit;
}

const ROLE_COMMANDS: ReadonlySet<string> = new Set(
  ['role', 'login', 'user'].flatMap((kind) => [`create ${kind}`, `drop ${kind}`]),
);

/** Whether a statement makes or names a role. Roles belong to the whole server, so install.sql does without them. */
export function needsRoles(statement: ast.Statement): boolean {
  return contains(statement, (node) => {
    if (node.kind === 'execute') return systemCallOf(node)?.runs === 'account';
    if (node.kind === 'administration') return ROLE_COMMANDS.has(node.command) || node.member !== undefined;
    return node.kind === 'permission' && node.grantees.some((grantee) => grantee !== 'public' && grantee !== 'dbo');
  });
}
