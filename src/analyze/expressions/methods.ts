import { NotConverted } from '../../diagnostics';
import { methodCode } from '../../parse/methods';
import type * as ast from '../../parse/tree';
import { findColumnAnywhere, type Scope } from '../scope';

/** `c.value('.', 'int')` and `t.c.STArea()` read as calls of functions in a schema `c`. */
export function refuseMethod({ name, function: written }: ast.Call, scope: Scope): void {
  const code = methodCode(name);
  if (written.owner === undefined || (code === 'type-method' && !findColumnAnywhere(written.owner, scope))) return;
  throw new NotConverted(code, written, `The method ${written.name} is not converted`);
}
