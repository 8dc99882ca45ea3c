import type * as pg from '../../emit/tree';

const IMMUTABLE_FUNCTIONS: ReadonlySet<string> = new Set(
  `abs ascii btrim ceil ceiling char_length chr coalesce exp floor greatest least left length ln log lower lpad ltrim mod
   nullif octet_length power repeat replace reverse right round rpad rtrim sign sqrt strpos substr trunc upper`.split(
    /\s+/,
  ),
);

/** Shims that are immutable and raise no error of their own. */
const INDEXED_SHIMS: ReadonlySet<string> = new Set(
  'char_length charindex lower soundex str_replace stuff substring trimmed upper'.split(' '),
);

/** These raise none for any value that their type can have. */
const STORED_SHIMS: ReadonlySet<string> = new Set([
  'hierarchy_ancestor',
  'hierarchy_level',
  'hierarchy_path',
  'instant',
]);

const NUMBER_TYPES: ReadonlySet<string> = new Set([
  'smallint',
  'integer',
  'bigint',
  'numeric',
  'real',
  'double precision',
]);

/**
 * Whether PostgreSQL is sure to accept the expression in a generated column or an index. It errs towards no: a cast to
 * text or to a date may depend on settings, and a shim may raise errors through a stable function.
 */
export function isImmutable(root: pg.Expression, use?: 'index'): boolean {
  const pending = [root];
  for (let expression = pending.pop(); expression; expression = pending.pop()) {
    const shim = expression.kind === 'call' && expression.name.schema === 'tsql' ? expression : undefined;
    const operands = use && shim && INDEXED_SHIMS.has(shim.name.name) ? shim.args : immutableOperands(expression);
    if (!operands) return false;
    for (const operand of operands) if (operand) pending.push(operand);
  }
  return true;
}

function immutableOperands(expression: pg.Expression): readonly (pg.Expression | undefined)[] | undefined {
  switch (expression.kind) {
    case 'null':
    case 'boolean':
    case 'number':
    case 'string':
    case 'column':
      return [];
    case 'unary':
    case 'is':
    case 'collate':
      return [expression.operand];
    case 'cast':
      // A literal is cast once, when the definition is read.
      if (expression.operand.kind === 'string' || expression.operand.kind === 'null') return [];
      return NUMBER_TYPES.has(expression.type.name) ? [expression.operand] : undefined;
    case 'binary':
      return [expression.left, expression.right];
    case 'logical':
      return expression.operands;
    case 'between':
      return [expression.operand, expression.low, expression.high];
    case 'inList':
      return [expression.operand, ...expression.values];
    case 'case':
      return [expression.operand, expression.otherwise, ...expression.arms.flatMap((arm) => [arm.when, arm.then])];
    case 'call':
      if (expression.name.schema === 'tsql' && STORED_SHIMS.has(expression.name.name)) return expression.args;
      return !expression.name.schema && IMMUTABLE_FUNCTIONS.has(expression.name.name) ? expression.args : undefined;
    default:
      return undefined;
  }
}
