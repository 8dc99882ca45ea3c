import { familyOf } from '../../../analyze/types';
import { NotConverted } from '../../../diagnostics';
import * as b from '../../../emit/builders';
import type * as pg from '../../../emit/tree';
import { collated } from '../comparisons';
import { transformCondition } from '../conditions';
import { alternatives, caseWhen, castTo, integerOf, NUMERIC, stringOf, type Value } from '../value';
import type { Invocation, Translation } from './invocation';
import { round } from './mathematics';

/** Builds a choice among the arguments from `first` on, which have the type of the result. */
function choice(call: Invocation, first: number, build: (values: pg.Expression[]) => pg.Expression): Value {
  const values = call.call.args.slice(first).map((_, index) => call.as(first + index, call.result.type));
  return call.loosely(
    build(alternatives(values)),
    values.some(({ loose }) => loose),
  );
}

const extreme =
  (name: string): Translation =>
  (call) => {
    const { type } = call.result;
    const inOrder = (sql: pg.Expression): pg.Expression =>
      familyOf(type) === 'string' && !type.collated ? collated(sql, call.ctx) : sql;
    return choice(call, 0, (values) => b.call(name, ...values.map(inOrder)));
  };

/** What only the running routine knows. Elsewhere no error has been caught. */
const ofRoutine: Translation = ({ call, ctx, result }) => ctx.routine?.global(call.name) ?? castTo(b.NULL, result.type);

const grouping: Translation = (call) => b.call('grouping', ...call.call.args.map((_, index) => call.value(index).sql));

const HASHES: Readonly<Record<string, string>> = { sha2_256: 'sha256', sha2_512: 'sha512' };

const hashbytes: Translation = (call) => {
  const algorithm = stringOf(call.value(0))?.toLowerCase() ?? '';
  const bytes = call.as(1, { base: 'varbinary' }).sql;
  if (algorithm === 'md5') return b.call('decode', b.call('md5', bytes), b.string('hex'));
  const name = Object.hasOwn(HASHES, algorithm) && HASHES[algorithm];
  if (name) return b.call(name, bytes);
  throw new NotConverted(
    'unsupported-syntax',
    call.node(0),
    'Only MD5, SHA2_256 and SHA2_512 are built into PostgreSQL',
  );
};

/** A third argument other than 0 makes it cut. */
const roundOrCut: Translation = (call) => {
  if (!call.has(2) || integerOf(call.integer(2)) === 0) return round(call);
  const args = [b.cast(call.number(0).sql, NUMERIC), call.integer(1).sql];
  const cut = b.call('trunc', ...args);
  const mode = call.integer(2);
  const sql =
    integerOf(mode) === undefined ? caseWhen(b.binary(mode.sql, '=', b.number(0)), b.call('round', ...args), cut) : cut;
  return castTo(sql, call.result.type);
};

const log: Translation = (call) => {
  const ln = (index: number): pg.Expression => b.call('ln', call.float(index));
  return call.has(1) ? b.binary(ln(0), '/', ln(1)) : ln(0);
};

const json =
  (name: string): Translation =>
  (call) =>
    b.shim(name, ...call.call.args.map((_, index) => call.string(index).sql));

export const MICROSOFT_OTHER_FUNCTIONS = {
  choose: (call) =>
    choice(call, 1, (values) => ({
      kind: 'case',
      operand: call.integer(0).sql,
      arms: values.map((then, index) => ({ when: b.number(index + 1), then })),
    })),
  error_line: ofRoutine,
  error_message: ofRoutine,
  error_number: ofRoutine,
  error_procedure: ofRoutine,
  error_severity: ofRoutine,
  error_state: ofRoutine,
  greatest: extreme('greatest'),
  grouping,
  grouping_id: grouping,
  hashbytes,
  iif: (call) =>
    choice(call, 1, ([then = b.NULL, otherwise]) =>
      caseWhen(transformCondition(call.node(0), call.ctx), then, otherwise),
    ),
  isjson: json('mssql_isjson'),
  json_query: json('mssql_json_query'),
  json_value: json('mssql_json_value'),
  least: extreme('least'),
  log,
  newid: () => b.call('gen_random_uuid'),
  newsequentialid: () => b.shim('mssql_newsequentialid'),
  round: roundOrCut,
  scope_identity: ofRoutine,
  xact_state: ofRoutine,
} satisfies Record<string, Translation>;
