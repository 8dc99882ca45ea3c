import { NotConverted } from '../../diagnostics';
import type * as ast from '../../parse/tree';
import type { Environment } from '../environment';
import { type BaseType, familyOf, type SqlType, type Typed } from '../types';

const MAX_PRECISION = 38;
/** From which `p` a `float(p)` is a double. Sybase counts digits, and SQL Server bits. */
const DOUBLE_PRECISION = { sybase: 16, mssql: 25 };

const SYSTEM_TYPES: ReadonlyMap<string, SqlType> = new Map<string, SqlType>([
  ...(
    [
      'bit',
      'tinyint',
      'smallint',
      'int',
      'bigint',
      'unsigned smallint',
      'unsigned int',
      'unsigned bigint',
      'numeric',
      'smallmoney',
      'money',
      'real',
      'float',
      'char',
      'varchar',
      'text',
      'binary',
      'varbinary',
      'image',
      'date',
      'time',
      'bigtime',
      'smalldatetime',
      'datetime',
      'bigdatetime',
    ] satisfies BaseType[]
  ).map((base) => [base, { base }] as const),
  ['integer', { base: 'int' }],
  ['unsigned tinyint', { base: 'tinyint' }],
  ['unsigned integer', { base: 'unsigned int' }],
  ['decimal', { base: 'numeric', declaredAs: 'decimal' }],
  ['dec', { base: 'numeric', declaredAs: 'decimal' }],
  ['double precision', { base: 'float' }],
  ['character', { base: 'char' }],
  ['nchar', { base: 'char', declaredAs: 'nchar' }],
  ['unichar', { base: 'char', declaredAs: 'unichar', wide: true }],
  ['nvarchar', { base: 'varchar', declaredAs: 'nvarchar' }],
  ['univarchar', { base: 'varchar', declaredAs: 'univarchar', wide: true }],
  ['unitext', { base: 'text', declaredAs: 'unitext', wide: true }],
  ['sysname', { base: 'varchar', length: 30, declaredAs: 'sysname' }],
  ['longsysname', { base: 'varchar', length: 255, declaredAs: 'longsysname' }],
  ['timestamp', { base: 'timestamp', length: 8 }],
]);

const MICROSOFT_TYPES: ReadonlyMap<string, SqlType> = new Map<string, SqlType>([
  ['nchar', { base: 'char', declaredAs: 'nchar', wide: true }],
  ['nvarchar', { base: 'varchar', declaredAs: 'nvarchar', wide: true }],
  ['ntext', { base: 'text', declaredAs: 'ntext', wide: true }],
  ['sysname', { base: 'varchar', length: 128, declaredAs: 'sysname', wide: true }],
  ['xml', { base: 'text', declaredAs: 'xml', wide: true }],
  ['rowversion', { base: 'timestamp', length: 8 }],
  ['time', { base: 'bigtime', scale: 7, declaredAs: 'time' }],
  ['datetime2', { base: 'bigdatetime', scale: 7, declaredAs: 'datetime2' }],
  ['datetimeoffset', { base: 'datetimeoffset', scale: 7 }],
  ['uniqueidentifier', { base: 'uniqueidentifier' }],
  ['sql_variant', { base: 'varchar', declaredAs: 'sql_variant' }],
  ['hierarchyid', { base: 'image', declaredAs: 'hierarchyid' }],
  ['geography', { base: 'image', declaredAs: 'geography' }],
  ['geometry', { base: 'image', declaredAs: 'geometry' }],
]);

const OPAQUE_TYPES: ReadonlySet<string> = new Set(['xml', 'sql_variant', 'hierarchyid', 'geography', 'geometry']);

export function resolveType(dataType: ast.DataType, env: Environment, use: 'column' | 'variable' | 'convert'): SqlType {
  const name = dataType.name.toLowerCase();
  const { library } = env.options.dialect;
  const system = (library === 'mssql' ? MICROSOFT_TYPES.get(name) : undefined) ?? SYSTEM_TYPES.get(name);
  if (system && OPAQUE_TYPES.has(name)) {
    env.report(
      'opaque-type',
      dataType,
      `A value of type ${name} is kept as plain ${system.base === 'image' ? 'bytes' : 'text'}`,
    );
    return system;
  }
  if (system?.base === 'datetimeoffset' && use !== 'convert')
    env.report('offset-dropped', dataType, 'The value is kept in UTC');
  if (system?.scale === 7 && (dataType.length ?? 7) === 7) {
    env.reportOnce('seventh-digit', dataType, `A ${name} keeps six digits of a second`);
  }
  if (system?.base === 'float' && typeof dataType.length === 'number') {
    return dataType.length < DOUBLE_PRECISION[library] ? { base: 'real' } : system;
  }
  if (system) return withModifiers(system, dataType, use === 'convert' ? 30 : 1);

  const defined = env.catalog.userType(dataType, env);
  if (defined) return { ...unstored(defined.type), declaredAs: defined.name };
  env.report('unknown-type', dataType, `Type ${dataType.name} is not defined`);
  return { base: 'unknown', declaredAs: dataType.name };
}

function withModifiers(type: SqlType, dataType: ast.DataType, defaultLength: number): SqlType {
  const { length, scale = 0 } = dataType;
  const invalid = (what: string): NotConverted =>
    new NotConverted('invalid-type', dataType, `The ${what} of ${dataType.name} is out of range`);

  switch (type.base) {
    case 'char':
    case 'varchar':
    case 'binary':
    case 'varbinary':
      if (length === 0) throw invalid('length');
      return length === 'max' ? type : { ...type, length: type.length ?? length ?? defaultLength };
    case 'numeric': {
      const precision = length ?? 18;
      if (precision === 'max' || precision < 1 || precision > MAX_PRECISION) throw invalid('precision');
      if (scale > precision) throw invalid('scale');
      return { ...type, precision, scale };
    }
    default:
      return type.scale === undefined || typeof length !== 'number' ? type : { ...type, scale: length };
  }
}

/** Without what is known only of values that were read from a table. */
function unstored(type: SqlType): SqlType {
  return { ...type, trimmed: undefined, collated: undefined };
}

const VARYING: Partial<Record<BaseType, BaseType>> = { char: 'varchar', binary: 'varbinary' };

/** How a table keeps a value. Sybase pads only a `char` or `binary` that refuses NULL, and trims the rest. */
export function asColumn<T extends Typed>(column: T, env: Environment): T {
  const { type, nullable } = column;
  const family = familyOf(type);
  if (family !== 'string' && family !== 'binary') return column;

  const trims = env.options.dialect.trimsStoredValues;
  const base = (trims && nullable && VARYING[type.base]) || type.base;
  const stored: SqlType = {
    ...type,
    base,
    declaredAs: type.declaredAs ?? (base === type.base ? undefined : type.base),
    trimmed: trims && (base === 'varchar' || base === 'varbinary'),
    collated: family === 'string',
  };
  return { ...column, type: stored };
}
