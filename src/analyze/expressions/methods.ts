import { NotConverted } from '../../diagnostics';
import { methodCode, namesakeKey, OTHER_METHOD } from '../../parse/methods';
import type * as ast from '../../parse/tree';
import { findColumnAnywhere, type Scope } from '../scope';

/** `c.value('.', 'int')` and `t.c.STArea()` read as calls of functions in a schema `c`. */
export function refuseMethod({ name, function: written }: ast.Call, scope: Scope): void {
  const code = methodCode(name);
  if (written.owner === undefined || (code === 'type-method' && !findColumnAnywhere(written.owner, scope))) return;
  if (scope.env.options.methodNamesakes?.has(namesakeKey(written.owner, name))) return;
  throw new NotConverted(code, written, `The method ${written.name} is not converted`);
}

export function refuseOtherMethod(call: ast.Call): void {
  const { name, using: method = '' } = call;
  if (name === OTHER_METHOD)
    throw new NotConverted(methodCode(method.toLowerCase()), call, `The method ${method} is not converted`);
}
