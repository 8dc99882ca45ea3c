import type { Parameter } from '../../analyze/routines';
import { familyOf, isTimeOfDay, type SqlType, varchar } from '../../dialect/types';
import * as b from '../../emit/builders';
import type * as pg from '../../emit/tree';
import type { Context } from '../../transform/context';
import { coerce, parameterType, variableType } from '../../transform/expressions';
import { typedOffset } from '../../transform/expressions/conversions/offsets';
import { BIGDATETIME } from '../../transform/expressions/conversions/to-date';
import { INTEGER, TEXT } from '../../transform/expressions/value';

/**
 * A parameter's value, from whatever a driver binds at `mark`. pg and DBD::Pg send text of no type, and JDBC sends the
 * type of its setter. A cast to `text` takes them all, and unlike `?::integer` it never rounds 2.5.
 */
export function argumentAt(mark: pg.Expression, parameter: Parameter, asSent: boolean, ctx: Context): pg.Expression {
  const { type } = parameter;
  const text = b.cast(mark, TEXT);
  const converted = (value: pg.Expression, from: SqlType, to: SqlType = type): pg.Expression =>
    coerce(value, { type: from, nullable: true }, { type: to, nullable: true }, 'variable', parameter.definition, ctx);
  switch (familyOf(type)) {
    case 'string': {
      const isBlanked = ctx.options.dialect.emptyStringIsBlank && !asSent;
      return converted(isBlanked ? b.shim('nonempty', text) : b.cast(mark, b.type('varchar')), varchar());
    }
    case 'integer':
      if (type.base !== 'bit') return b.cast(text, parameterType(type, ctx));
      return b.cast(b.cast(text, b.type('boolean')), INTEGER);
    case 'numeric':
      return b.cast(mark, asSent ? b.type('numeric') : variableType(type, ctx));
    case 'date': {
      if (type.base === 'datetimeoffset')
        return converted(typedOffset(b.shim('mssql_bound_offset', text), ctx), { base: type.base });
      const moment = b.shim('without_offset', text);
      // SQL Server's `datetime` reads no more than three digits of a second, and a driver can send six.
      const exact = isTimeOfDay(type) || !ctx.options.dialect.conversions.checksStyles ? type : BIGDATETIME;
      return converted(converted(moment, varchar(), exact), exact);
    }
    case 'binary':
      return converted(b.cast(mark, b.type('bytea')), { base: 'varbinary' });
    default:
      return b.cast(mark, variableType(type, ctx));
  }
}
