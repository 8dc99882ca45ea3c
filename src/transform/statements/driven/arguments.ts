import { findNamed } from '../../../analyze/names';
import { declareVariable } from '../../../analyze/routines/variables';
import type { Variable } from '../../../analyze/symbols';
import { NotConverted } from '../../../diagnostics';
import type { SqlType, Typed } from '../../../dialect/types';
import * as b from '../../../emit/builders';
import type * as pg from '../../../emit/tree';
import type { CompileOptions } from '../../../options';
import { parseScript } from '../../../parse';
import type * as ast from '../../../parse/tree';
import { walk } from '../../../parse/walk';
import { SourceFile, type Span } from '../../../source';
import { coerce, variableType } from '../../expressions';
import { TEXT } from '../../expressions/value';
import { keep, kept } from '../kept';
import type { Site } from '../site';
import { receiveTable } from '../temp-tables/table-variables';
import { valueFor } from '../variables';

/** What is known of a value that a batch is given, before the value itself. */
export interface BatchArgument {
  /** Without one, it goes by its place in the list of parameters. */
  readonly name?: string;
  /** A table's rows come as JSON text. */
  readonly type: SqlType;
  readonly output?: boolean;
  readonly isDefault?: boolean;
  readonly isNeverNull?: boolean;
}

/** The parameters of a batch that a client sends, or of a string that is converted as it runs. */
export interface BatchInput {
  /** The list that `sp_executesql` takes. Without one, each argument is a variable of its own name and type. */
  readonly declaration?: string;
  readonly arguments: readonly BatchArgument[];
}

/** The batch's arguments do not fit its parameters, so none of it runs. */
export class BadArguments extends Error {
  constructor(
    readonly number: number,
    message: string,
  ) {
    super(message);
  }
}

/** A parameter, and the place of its argument unless it takes its default. */
export interface BoundParameter {
  readonly variable: Variable;
  readonly definition?: ast.Parameter;
  readonly at?: number;
}

/** The keys under which `tsql.kept` holds an argument as it goes in, and as it comes back. */
export const argumentKey = (at: number): string => `argument ${at}`;
export const returnedKey = (at: number): string => `returned ${at}`;

const START: Span = { start: 0, end: 0 };

export const typedAs = ({ type, isNeverNull }: BatchArgument): Typed => ({ type, nullable: !isNeverNull });

/** Adds the parameters to the body's variables. */
export function bindParameters(input: BatchInput, site: Site): BoundParameter[] {
  const bound = input.declaration === undefined ? undeclared(input, site) : declared(input, input.declaration, site);
  for (const { variable } of bound) site.scope.variables.add(variable);
  return bound;
}

function undeclared(input: BatchInput, { scope, unit }: Site): BoundParameter[] {
  // A Sybase string sees its caller's variables, but for those that it declares itself.
  const own = new Set<string>();
  walk(unit.statements, (node) => void (node.kind === 'variable-declaration' && own.add(node.name)));
  return input.arguments.flatMap((argument, at) => {
    const { name } = argument;
    if (name === undefined || own.has(name)) return [];
    const target = scope.variables.names.claim(`p_${name.replace(/^@+_*/, '').replace(/[@#$]/g, '_')}`);
    return [{ variable: { ...typedAs(argument), name, target }, at }];
  });
}

/** Undefined for a text that is no list of parameters, as `@a int, @b int output` is. */
export function parseParameterList(list: string, options: CompileOptions): readonly ast.Parameter[] | undefined {
  const [batch] = parseScript(new SourceFile('', `create procedure p ${list}\nas return`), options).batches;
  const [header] = batch?.statements ?? [];
  return header?.kind === 'create-procedure' && header.body.length === 1 && batch?.errors.length === 0
    ? header.parameters
    : undefined;
}

function declared({ arguments: given }: BatchInput, list: string, { scope, ctx }: Site): BoundParameter[] {
  const parameters = parseParameterList(list, ctx.options);
  if (!parameters) throw new BadArguments(102, 'Incorrect syntax in the list of parameters.');
  if (given.length > parameters.length) throw new BadArguments(8144, 'The query has too many arguments.');
  const named = given.flatMap(({ name }, at) => (name === undefined ? [] : [{ name, at }]));
  const stray = named.find(({ name }) => !findNamed(parameters, name));
  if (stray) throw new BadArguments(8145, `${stray.name} is not a parameter of the query.`);

  return parameters.map((definition, place) => {
    const { name } = definition;
    const found = findNamed(named, name)?.at ?? (given[place]?.name === undefined ? place : undefined);
    const argument = found === undefined ? undefined : given[found];
    const at = argument && !argument.isDefault ? found : undefined;
    if (at === undefined && !definition.default && !ctx.catalog.tableType(definition.type, ctx))
      throw new BadArguments(8178, `The query expects the parameter '${name}', which was not supplied.`);
    if (argument?.output && !definition.output) throw new BadArguments(8162, `${name} is not an output parameter.`);
    if (definition.type.name === 'cursor')
      throw new NotConverted(
        'dynamic-sql',
        START,
        'A text that is built as the batch runs cannot have a cursor parameter.',
      );
    return { variable: declareVariable(definition, 'p', scope.variables.names, ctx), definition, at };
  });
}

/** A parameter's first value. `read` gives the argument at a place, as a type. */
export function initialValue(
  { variable, definition, at }: BoundParameter,
  input: BatchInput,
  read: (at: number, type: pg.Type) => pg.Expression,
  { ctx }: Site,
): pg.Expression {
  const argument = at === undefined ? undefined : input.arguments[at];
  if (at === undefined || !argument) return definition?.default ? valueFor(definition.default, variable, ctx) : b.NULL;
  const value = read(at, variableType(argument.type, ctx));
  return definition ? coerce(value, typedAs(argument), variable, 'variable', START, ctx) : value;
}

export function declareArguments(input: BatchInput, site: Site): void {
  const { ctx, scope } = site;
  for (const parameter of bindParameters(input, site)) {
    const { variable, definition, at } = parameter;
    const value = initialValue(parameter, input, (place, type) => kept(argumentKey(place), type), site);
    scope.variables.declare({ name: variable.target, type: variableType(variable.type, ctx), value });
    const table = definition && ctx.catalog.tableType(definition.type, ctx);
    if (table) {
      const start = scope.prologue.length;
      receiveTable({ ...variable, definition }, table, site);
      // A batch that has stopped for the driver has its rows already.
      scope.prologue.push(b.ifThen(b.isNull(kept('step')), scope.prologue.splice(start)));
    }
    const argument = at === undefined ? undefined : input.arguments[at];
    if (at === undefined || !argument?.output) continue;
    const back = coerce(b.variable(variable.target), variable, typedAs(argument), 'variable', START, ctx);
    // As an array, so that a NULL is told from a parameter that was never reached.
    scope.epilogue.push(keep([returnedKey(at), b.call('json_build_array', b.cast(back, TEXT))]));
  }
}
