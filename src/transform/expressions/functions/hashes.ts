import { NotConverted } from '../../../diagnostics';
import { familyOf } from '../../../dialect/types';
import * as b from '../../../emit/builders';
import type * as pg from '../../../emit/tree';
import type { ByteOrder } from '../../../options';
import { reportByteOrder } from '../conversions/conversion';
import { bytesOfText, inServerOrder } from '../conversions/server-bytes';
import { bytesConstant } from '../padding';
import { exact, stringOf } from '../value';
import { Invocation, type Translation } from './invocation';

const DIGESTS: Readonly<Record<string, (bytes: pg.Expression) => pg.Expression>> = {
  md5: (bytes) => b.call('decode', b.call('md5', bytes), b.string('hex')),
  sha: (bytes) => b.shim('mssql_sha1', bytes),
  sha1: (bytes) => b.shim('mssql_sha1', bytes),
  sha2_256: (bytes) => b.call('sha256', bytes),
  sha2_512: (bytes) => b.call('sha512', bytes),
};

export const hashbytes: Translation = (call) => {
  const algorithm = stringOf(call.value(0))?.toLowerCase();
  const { sql } = call.as(1, { base: 'varbinary' });
  if (algorithm === 'md2' || algorithm === 'md4')
    throw new NotConverted('unsupported-syntax', call.node(0), 'PostgreSQL has neither MD2 nor MD4');
  const digest = algorithm !== undefined && Object.hasOwn(DIGESTS, algorithm) && DIGESTS[algorithm];
  return digest ? digest(sql) : b.shim('mssql_hashbytes', call.text(0), sql);
};

/** Sybase's `hash(x, 'md5')` gives the digest of the value's bytes in memory, as hexadecimal text. */
export const hash: Translation = (call) => {
  const algorithm = call.has(1) ? stringOf(call.value(1))?.toLowerCase() : 'md5';
  if (algorithm === 'md5') return b.call('md5', bytesInMemory(call, 0));
  if (algorithm === 'sha1') return b.call('encode', b.shim('mssql_sha1', bytesInMemory(call, 0)), b.string('hex'));
  throw new NotConverted('unsupported-syntax', call.node(1), "The algorithm must be a literal: 'md5' or 'sha1'");
};

/** What each word after `using` makes of the bytes. Without an order, it is the server's. */
const NORMAL_FORMS = new Map<string | undefined, { readonly order?: ByteOrder; readonly isUnicode?: boolean }>([
  [undefined, {}],
  ['lsb', { order: 'little' }],
  ['msb', { order: 'big' }],
  ['unicode', { isUnicode: true }],
  ['unicode_lsb', { order: 'little', isUnicode: true }],
  ['unicode_msb', { order: 'big', isUnicode: true }],
]);

/** Sybase's `hashbytes('md5', a, b, using msb)`. */
export const hashValues: Translation = (written) => {
  const { call: node, ctx } = written;
  const algorithm = stringOf(written.value(0))?.toLowerCase() ?? '';
  const digest = ['md5', 'sha', 'sha1'].includes(algorithm) && DIGESTS[algorithm];
  if (!digest)
    throw new NotConverted('unsupported-syntax', written.node(0), "The algorithm must be a literal: 'md5' or 'sha1'");
  const form = NORMAL_FORMS.get(node.using);
  if (!form) throw new NotConverted('invalid-argument', node, `hashbytes has no option ${node.using}`);

  const call = new Invocation(node, {
    ...ctx,
    options: { ...ctx.options, byteOrder: form.order ?? ctx.options.byteOrder },
  });
  const isSeveral = call.has(2);
  if (isSeveral)
    ctx.report('checksum-differs', node, 'The values’ bytes are hashed one after another, with none for a NULL');
  const parts = node.args.slice(1).map((_, at) => {
    const value = call.value(at + 1);
    const isWidened = form.isUnicode && familyOf(value.type) === 'string';
    if (isWidened) reportByteOrder('The bytes of Unicode text are hashed', { use: 'operand', ...call.place });
    const bytes = isWidened
      ? bytesOfText({ ...value, type: { ...value.type, wide: true } }, call.place).sql
      : bytesInMemory(call, at + 1);
    return isSeveral && value.nullable ? b.call('coalesce', bytes, bytesConstant('')) : bytes;
  });
  return digest(parts.reduce((left, right) => b.binary(left, '||', right)));
};

function bytesInMemory(call: Invocation, index: number): pg.Expression {
  const value = call.value(index);
  const isFloat = familyOf(value.type) === 'float';
  if (isFloat || value.type.wide) {
    reportByteOrder(`The bytes of ${isFloat ? 'a float' : 'Unicode text'} are hashed`, {
      use: 'operand',
      ...call.place,
    });
  }
  if (isFloat)
    return inServerOrder(b.call(value.type.base === 'real' ? 'float4send' : 'float8send', exact(value)), call.place);
  return call.as(index, { base: 'varbinary' }).sql;
}
