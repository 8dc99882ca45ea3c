import { typeOf } from '../../../analyze/expressions';
import { NotConverted } from '../../../diagnostics';
import { describeType, HIERARCHYID } from '../../../dialect/types';
import * as b from '../../../emit/builders';
import type * as pg from '../../../emit/tree';
import { bytesConstant } from '../padding';
import { INTEGER } from '../value';
import type { Invocation, Translation } from './invocation';

const node = (call: Invocation, index: number): pg.Expression => call.as(index, HIERARCHYID).sql;

/** Spatial and CLR types have a `ToString` too. */
function receiver(call: Invocation): pg.Expression {
  const { type } = typeOf(call.node(0), call.ctx);
  if (
    type.content === 'hierarchyid' ||
    (type.base === 'unknown' && !type.declaredAs && !call.call.name.endsWith('tostring'))
  )
    return call.value(0).sql;
  const code = type.content === 'spatial' || type.base === 'unknown' ? 'type-method' : 'no-methods';
  throw new NotConverted(code, call.call, `This method is not converted for a value of type ${describeType(type)}.`);
}

/** A subtree is a range of values, which an index can find. */
function descendsFrom(call: Invocation): pg.Expression {
  const root = node(call, 1);
  return { kind: 'between', operand: receiver(call), low: root, high: b.shim('hierarchy_limit', root) };
}

export const HIERARCHY_METHODS = {
  'hierarchyid getancestor': (call) => b.shim('hierarchy_ancestor', receiver(call), call.integer(1).sql),
  'hierarchyid getdescendant': (call) => b.shim('hierarchy_descendant', receiver(call), node(call, 1), node(call, 2)),
  'hierarchyid getlevel': (call) => b.shim('hierarchy_level', receiver(call)),
  'hierarchyid getreparentedvalue': (call) =>
    b.shim('hierarchy_reparented', receiver(call), node(call, 1), node(call, 2)),
  'hierarchyid getroot': () => bytesConstant(''),
  'hierarchyid isdescendantof': (call) => call.loosely(b.cast(descendsFrom(call), INTEGER)),
  'hierarchyid parse': (call) => node(call, 0),
  'hierarchyid tostring': (call) => b.shim('hierarchy_path', receiver(call)),
} satisfies Record<string, Translation>;
