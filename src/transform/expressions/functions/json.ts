import { familyOf, isNumber, type SqlType, varchar } from '../../../dialect/types';
import * as b from '../../../emit/builders';
import type * as pg from '../../../emit/tree';
import type * as ast from '../../../parse/tree';
import type { Context } from '../../context';
import { hasOffset } from '../conversions/offsets';
import { asText } from '../conversions/to-string';
import { textOf } from '../padding';
import { integerConstant, type Value } from '../value';
import type { Invocation, Translation } from './invocation';

const MAKERS: ReadonlySet<string> = new Set(['json_array', 'json_modify', 'json_object', 'json_query']);

/** Whether a value is JSON already, and so goes into other JSON as it is, and not as a string. */
export function isJson(node: ast.Expression): boolean {
  if (node.kind === 'call') return MAKERS.has(node.name);
  const clause = node.kind === 'subquery' ? node.query.for : undefined;
  return clause?.mode === 'json' && !clause.options?.some(({ name }) => name === 'without_array_wrapper');
}

/** The `convert` style in which XML and JSON show a type. */
function styleOf(type: SqlType): number | undefined {
  return { date: 126, money: 2, float: type.base === 'real' ? 1 : 2 }[familyOf(type) as string];
}

/** A value as XML and JSON show it, before any quoting. */
export function markupText(value: Value, at: ast.Expression, ctx: Context): pg.Expression {
  if (familyOf(value.type) === 'null') return b.cast(b.NULL, b.type('text'));
  if (familyOf(value.type) === 'binary') {
    return b.call('translate', b.call('encode', value.sql, b.string('base64')), b.string('\n'), b.string(''));
  }
  const style = styleOf(value.type);
  const text = textOf(
    asText(value, varchar(), {
      use: 'explicit',
      style: style === undefined ? undefined : integerConstant(style),
      at,
      ctx,
    }),
  );
  return hasOffset(value.type) ? b.call('replace', text, b.string('+00:00'), b.string('Z')) : text;
}

/** A value as JSON, or NULL. `at` is where it comes from. */
export function jsonText(value: Value, at: ast.Expression, ctx: Context): pg.Expression {
  const family = familyOf(value.type);
  if (isJson(at) || family === 'null') return value.sql;
  if (value.type.base === 'bit') return b.cast(b.binary(value.sql, '=', b.number(1)), b.type('text'));
  if (family === 'unknown') return b.cast(b.call('to_json', value.sql), b.type('text'));
  const text = markupText(value, at, ctx);
  return isNumber(value.type) ? text : b.shim('mssql_json_string', text);
}

/** PostgreSQL's limit on the arguments of a function, less the separator. */
const MAX_ENTRIES = 99;

/** The entries that are not NULL, between commas and brackets. */
export function bracketed(brackets: '{}' | '[]', entries: readonly pg.Expression[]): pg.Expression {
  if (entries.length === 0) return b.string(brackets);
  const list =
    entries.length > MAX_ENTRIES
      ? b.call('array_to_string', { kind: 'array', elements: entries }, b.string(','))
      : b.call('concat_ws', b.string(','), ...entries);
  return b.binary(b.binary(b.string(brackets.charAt(0)), '||', list), '||', b.string(brackets.charAt(1)));
}

export const orNull = (json: pg.Expression): pg.Expression => b.call('coalesce', json, b.string('null'));

function argumentJson(call: Invocation, index: number, keepsNull: boolean): pg.Expression {
  const json = jsonText(call.value(index), call.node(index), call.ctx);
  return keepsNull && call.value(index).nullable ? orNull(json) : json;
}

const jsonObject: Translation = (call) => {
  const members = call.call.args.flatMap((_, index) => {
    if (index % 2 === 1) return [];
    const key = b.binary(b.shim('mssql_json_string', call.text(index)), '||', b.string(':'));
    return [b.binary(key, '||', argumentJson(call, index + 1, call.call.using !== 'absent'))];
  });
  return bracketed('{}', members);
};

const jsonArray: Translation = (call) =>
  bracketed(
    '[]',
    call.call.args.map((_, index) => argumentJson(call, index, call.call.using === 'null')),
  );

const reading =
  (name: `mssql_json_${'path_exists' | 'query' | 'value' | 'scalar'}`): Translation =>
  (call) =>
    b.shim(name, call.string(0).sql, call.has(1) ? call.string(1).sql : undefined);

export const JSON_FUNCTIONS = {
  isjson: (call) => b.shim('mssql_isjson', call.string(0).sql, call.call.using ? b.string(call.call.using) : undefined),
  json_array: jsonArray,
  json_modify: (call) => b.shim('mssql_json_modify', call.text(0), call.string(1).sql, argumentJson(call, 2, false)),
  json_object: jsonObject,
  json_path_exists: reading('mssql_json_path_exists'),
  json_query: reading('mssql_json_query'),
  json_value: reading('mssql_json_value'),
  'openjson bytes': (call) =>
    b.call('decode', b.shim('mssql_json_scalar', call.text(0), call.text(1)), b.string('base64')),
  'openjson column': reading('mssql_json_scalar'),
} satisfies Record<string, Translation>;
