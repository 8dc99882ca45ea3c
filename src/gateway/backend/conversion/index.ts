import { LRUCache } from 'lru-cache';
import { isDatabaseError } from '../../../database/connection';
import { StartError } from '../../../errors';
import type { CompileOptions } from '../../../options';
import type { BatchInput } from '../../../transform/routines';
import type { BackendOptions } from '../model';
import { type Context, convert } from './convert';
import { Shapes } from './literals';
import type { Batch, Conversion, Surroundings } from './model';
import { type Basis, InstalledObjects, type Link, stampOf } from './objects';
import { isTooLong, masked, TOO_LONG } from './tokens';

/** Who asks for a conversion. */
export interface Asker {
  readonly user: string;
  readonly link: Link;
  /** Its open transaction has changed definitions, which no other connection can see yet. */
  readonly hasOwnObjects: boolean;
}

interface Entry {
  readonly conversion: Conversion;
  readonly basis: Basis;
  checkedAt: number;
}

/** In characters. */
const CACHE_SIZE = 32_000_000;
const LARGEST_ENTRY = 500_000;
const ENTRY_OVERHEAD = 2000;
const MOST_LOGGED = 10_000;
const LONGEST_LOGGED = 2000;

/** The share of the time that may go on asking whether conversions still hold, and the most that can be saved up. */
const CHECKING_SHARE = 0.02;
const CHECKING_CREDIT_MS = 100;
const LONGEST_UNCHECKED_MS = 1000;

/**
 * Converts batches, and keeps each conversion for the user who sent it. Before one is used again, the catalog is asked
 * whether its objects have changed: each time while the gateway is lightly loaded, and at least once a second when it
 * is not. A change that is made through this gateway is seen at once.
 */
export class Conversions {
  private readonly entries = new LRUCache<string, Entry>({
    maxSize: CACHE_SIZE,
    maxEntrySize: LARGEST_ENTRY,
    sizeCalculation: ({ conversion, basis }, key) =>
      ENTRY_OVERHEAD +
      key.length +
      20 * basis.names.length +
      (conversion.kind === 'converted' ? 2 * conversion.parts.join('').length : 0),
  });
  private readonly objects = new InstalledObjects();
  private readonly shapes: Shapes;
  private readonly logged = new LRUCache<string, true>({ max: MOST_LOGGED });
  private hasWarnedOfCounts = false;
  private changedAt = 0;
  private credit = CHECKING_CREDIT_MS;
  private creditedAt = 0;

  constructor(
    readonly options: CompileOptions,
    private readonly hooks: Pick<BackendOptions, 'onUnconverted' | 'onWarning'>,
  ) {
    this.shapes = new Shapes(options);
  }

  /** Definitions have changed, or a statement has failed as if they had. */
  doubt(): void {
    this.changedAt = performance.now();
  }

  /** The conversion may be of another text and input than those given, with the literals among its values. */
  async find<Given>(
    batch: Batch,
    values: readonly Given[],
    around: Surroundings,
    asker: Asker,
  ): Promise<{ conversion: Conversion; batch: Batch; values: readonly (Given | string)[] }> {
    const { input } = batch;
    if (isTooLong(batch.text) || isTooLong(input.declaration ?? ''))
      return { conversion: { kind: 'refusal', refusal: TOO_LONG, line: 1, codes: [] }, batch, values };
    const isBare = input.arguments.length === 0 && !input.declaration;
    const shaped = isBare ? this.shapes.parameterize(batch.text, asker.user) : undefined;
    if (shaped) {
      const general = { text: shaped.text, input: { arguments: shaped.arguments } };
      const conversion = await this.exact(general, around, asker);
      // An error must be the one that the client's own text would get.
      if (conversion.kind === 'converted' && conversion.codes.length === 0 && conversion.rest === undefined)
        return { conversion, batch: general, values: shaped.values };
    }
    const conversion = await this.exact(batch, around, asker, true);
    return { conversion, batch, values };
  }

  contextOf({ user, link, hasOwnObjects }: Asker): Context {
    const { options, objects } = this;
    const onUncounted = this.hasWarnedOfCounts ? undefined : (name: string): void => this.warnOfCounts(name);
    return { options, objects, link, scope: hasOwnObjects ? undefined : user, onUncounted };
  }

  private warnOfCounts(procedure: string): void {
    if (this.hasWarnedOfCounts) return;
    this.hasWarnedOfCounts = true;
    this.hooks.onWarning?.(
      `Procedures such as ${procedure} do not tell clients how many rows they change. Convert with --heed counts, and install again.`,
    );
  }

  private async exact(batch: Batch, around: Surroundings, asker: Asker, logs = false): Promise<Conversion> {
    const { user, link, hasOwnObjects } = asker;
    const key = `${user}\0${keyOf(around)}\0${keyOfInput(batch.input)}\0${batch.text}`;
    const entry = hasOwnObjects ? undefined : this.entries.get(key);
    if (entry && (!this.isCheckDue(entry) || (await this.holds(entry, link)))) return entry.conversion;

    const checkedAt = performance.now();
    const { conversion, basis } = await convert(batch, around, this.contextOf(asker)).catch(asRefusal);
    if (basis && !hasOwnObjects)
      this.entries.set(key, { conversion, basis: { names: basis.names, stamp: basis.stamp }, checkedAt });
    if (logs && 'codes' in conversion && conversion.codes.length > 0) this.log(batch.text, conversion.codes);
    return conversion;
  }

  private isCheckDue({ basis, checkedAt }: Entry): boolean {
    if (basis.names.length === 0) return false;
    const now = performance.now();
    this.credit = Math.min(this.credit + (now - this.creditedAt) * CHECKING_SHARE, CHECKING_CREDIT_MS);
    this.creditedAt = now;
    return this.credit > 0 || checkedAt <= this.changedAt || now - checkedAt > LONGEST_UNCHECKED_MS;
  }

  private async holds(entry: Entry, link: Link): Promise<boolean> {
    const start = performance.now();
    const stamp = await stampOf(entry.basis.names, link);
    this.credit = Math.max(this.credit - (performance.now() - start), -CHECKING_CREDIT_MS);
    if (stamp === entry.basis.stamp) entry.checkedAt = start;
    return stamp === entry.basis.stamp;
  }

  private log(batch: string, codes: readonly string[]): void {
    const text = masked(batch, this.options).slice(0, LONGEST_LOGGED);
    if (this.logged.has(text)) return;
    this.logged.set(text, true);
    this.hooks.onUnconverted?.({ text, codes });
  }
}

/** A fault of the converter's costs the client its batch, and not its connection and transaction. */
function asRefusal(error: unknown): { conversion: Conversion; basis?: Basis } {
  if (error instanceof StartError || isDatabaseError(error)) throw error;
  const refusal = { number: 0, text: `The converter failed: ${String(error)}` };
  return { conversion: { kind: 'refusal', refusal, line: 1, codes: ['internal-error'] } };
}

const serials = new WeakMap<object, number>();
let lastSerial = 0;

/** A cached conversion gives every connection the same object for its `#table` or cursor, so they share later conversions too. */
function serialOf(held: object): number {
  if (!serials.has(held)) serials.set(held, ++lastSerial);
  return serials.get(held) ?? 0;
}

// No name or text has a zero character. These run for each request, where JSON would take several times as long.

function keyOf({
  place,
  options,
  isolation,
  quotedIdentifiers,
  temporaries,
  cursors,
  procedures,
}: Surroundings): string {
  let key = `${place.database ?? ''}\0${place.owner ?? ''}\0${quotedIdentifiers} ${isolation} ${options.join()}`;
  if (temporaries.size + cursors.size + procedures.size === 0) return key;
  for (const held of [temporaries, cursors, procedures])
    for (const [name, each] of held) key += ` ${JSON.stringify(name)}${serialOf(each)}`;
  return key;
}

function keyOfInput({ declaration, arguments: given }: BatchInput): string {
  let key = declaration === undefined ? '\0' : `(${declaration}\0`;
  for (const { name = '', type, output, isDefault, isNeverNull } of given) {
    const flags =
      (output ? 'o' : '') +
      (isDefault ? 'd' : '') +
      (isNeverNull ? 'n' : '') +
      (type.wide ? 'w' : '') +
      (type.inBytes ? 'b' : '') +
      (type.trimmed ? 't' : '');
    key += `${name} ${type.base} ${type.length ?? ''},${type.precision ?? ''},${type.scale ?? ''} ${flags} ${type.declaredAs ?? ''} ${type.collation ?? ''};`;
  }
  return key;
}
