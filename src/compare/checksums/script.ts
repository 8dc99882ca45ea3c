import { batchesByDatabase, bracketed, plainLabel, scriptOf, sourceName } from '../../load/source-names';
import type { CompileOptions } from '../../options';
import { md5Of } from './canonical';
import type { CanonicalForm, Md5 } from './form';
import { canHash, ROW_COUNT, rowDigest, SAMPLE, sampledForms, type TablePlan, WHOLE_ROWS, withOffsets } from './plan';

/** Every sum is printed on a short line of its own, so that no width of the client's page can wrap or cut it. */
const LABEL_LENGTH = 22;
const LINE = /(?:^|> ?)checksum (\w+) ([\w-]+) (\d+) \S/gm;

/** The T-SQL that prints the sums. It only reads. */
export function checksumScript(
  plans: readonly TablePlan[],
  options: CompileOptions,
  comments: readonly string[],
): string {
  const hashing = md5Of(options);
  const count = canHash(options) ? 'count_big(*)' : 'count(*)';
  return scriptOf(comments, [
    'set nocount on\nset rowcount 0',
    ...sampledForms(plans).map((form) => sampleBatch(form, hashing)),
    ...batchesByDatabase(plans, (plan) => withOffsets(plan).map((each) => tableBatch(each, count, hashing))),
  ]);
}

/** The sums in what the script printed, by table and then by name. */
export function readChecksums(output: string): Map<string, Map<string, bigint>> {
  const tables = new Map<string, Map<string, bigint>>();
  for (const [, id = '', name = '', sum = ''] of output.matchAll(LINE)) {
    tables.set(id, (tables.get(id) ?? new Map<string, bigint>()).set(name, BigInt(sum)));
  }
  return tables;
}

function sampleBatch(form: CanonicalForm, hashing: Md5): string {
  const number = hashing.number(hashing.digest(form.tsql(form.sample[0])));
  return `declare @line varchar(100)\n${printSum(SAMPLE, form.kind, number, 'of a constant')}`;
}

function tableBatch({ table, id, columns }: TablePlan, count: string, hashing: Md5): string {
  const sum = (digest: string): string => `isnull(sum(convert(numeric(38,0), ${hashing.number(digest)})), 0)`;
  const digests = columns.map((_, at) => `h${at + 1}`);
  const sums = [
    { name: ROW_COUNT, value: count, label: table.name },
    ...columns.map(({ column }, at) => ({ name: String(at + 1), value: sum(`h${at + 1}`), label: column.name })),
  ];
  let from = sourceName(table);
  if (columns.length > 0) {
    const row = rowDigest(digests, (parts) => hashing.digest(parts.join(' + ')));
    sums.push({ name: WHOLE_ROWS, value: sum(row), label: table.name });
    const items = columns.map(({ column, form }, at) => {
      const value = bracketed(column.name);
      const isNull = form.isNull?.(value) ?? `${value} is null`;
      return `h${at + 1} = case when ${isNull} then ${hashing.ofNull} else ${hashing.digest(form.tsql(value))} end`;
    });
    from = `(select\n    ${items.join(',\n    ')}\n  from ${from}) digests`;
  }
  return [
    `declare @line varchar(100),\n  ${sums.map(({ name }) => `@sum_${name} numeric(38,0)`).join(',\n  ')}`,
    `select\n  ${sums.map(({ name, value }) => `@sum_${name} = ${value}`).join(',\n  ')}\nfrom ${from}`,
    ...sums.map(({ name, label }) => printSum(id, name, `@sum_${name}`, plainLabel(label).slice(0, LABEL_LENGTH))),
  ].join('\n');
}

function printSum(id: string, name: string, value: string, label: string): string {
  return `select @line = 'checksum ${id} ${name} ' + convert(varchar(40), ${value}) + ' ${label}' print @line`;
}
