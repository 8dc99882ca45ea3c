import type { ClientSession, Value } from '../backend/model';
import { ByteReader } from '../wire/byte-reader';
import { ProtocolError } from '../wire/protocol-error';
import type { OptionCommand } from './commands';
import type { Peer } from './peer';
import type { Reply } from './reply';
import { Token } from './tokens';

/** An option of `ct_options` or `dbsetopt`, which stands for a `set` statement. */
interface Option {
  /** Its argument is a number of this many bytes, or a name. */
  readonly size: 1 | 4 | 'name';
  readonly initial: string;
  set(argument: string): string;
  /** An expression for the value. Without one, the value is what the protocol last set. */
  readonly current?: string;
}

const onOff = (isOn: boolean): string => (isOn ? 'on' : 'off');
const quoted = (name: string): string => `'${name.replaceAll("'", "''")}'`;

const flag = (name: string, current?: string): Option => ({
  size: 1,
  initial: '0',
  set: (value) => `set ${name} ${onOff(value !== '0')}`,
  current,
});

const number = (name: string, size: 1 | 4, initial: number, current: string): Option => ({
  size,
  initial: String(initial),
  set: (value) => `set ${name} ${value}`,
  current,
});

const named = (set: Option['set'], initial = '', current?: string): Option => ({ size: 'name', initial, set, current });

/** Its argument has a bit for each kind of error. */
const arithmetic = (name: string, isOn: boolean): Option => ({
  size: 1,
  initial: '0',
  set: (bits) =>
    ['arith_overflow', 'numeric_truncation']
      .filter((kind, at) => Number(bits) & (1 << at) && (name === 'arithabort' || at === 0))
      .map((kind) => `set ${name} ${kind} ${onOff(isOn)}`)
      .join('\n'),
});

function identityInsert(isOn: boolean): Option {
  return named((table) => {
    if (!/^[\p{L}\p{N}_#$@.]+$/u.test(table)) throw new ProtocolError('The option needs the name of a table.');
    return `set identity_insert ${table} ${onOff(isOn)}`;
  });
}

/** In the order of their numbers, from 1, each with the month and day that it reads in 01/02/03. */
const DATE_FORMATS = Object.entries({ mdy: 102, dmy: 201, ymd: 203, ydm: 302, myd: 103, dym: 301 });
const PROBE = "convert(datetime, '01/02/03')";

const OPTIONS: Readonly<Record<number, Option>> = {
  1: number('datefirst', 1, 7, '@@datefirst'),
  2: number('textsize', 4, 0, '@@textsize'),
  3: flag('statistics time'),
  4: flag('statistics io'),
  5: number('rowcount', 4, 0, '@@setrowcount'),
  6: named((language) => `set language ${quoted(language)}`, 'us_english', '@@language'),
  7: {
    size: 1,
    initial: '1',
    set: (value) => `set dateformat ${DATE_FORMATS[Number(value) - 1]?.[0] ?? value}`,
    current: `case datepart(mm, ${PROBE}) * 100 + datepart(dd, ${PROBE})
      ${DATE_FORMATS.map(([, read], at) => `when ${read} then ${at + 1}`).join(' ')} end`,
  },
  8: number('transaction isolation level', 1, 1, '@@isolation'),
  9: named((role) => `set role ${quoted(role)} on`),
  13: flag('showplan'),
  14: flag('noexec'),
  15: arithmetic('arithignore', true),
  17: arithmetic('arithabort', true),
  18: flag('parseonly'),
  21: flag('nocount'),
  23: flag('forceplan'),
  24: flag('fmtonly'),
  25: flag('chained', '@@tranchained'),
  26: flag('close on endtran'),
  27: flag('fipsflagger'),
  29: identityInsert(true),
  32: identityInsert(false),
  33: named((role) => `set role ${quoted(role)} off`),
  34: flag('ansinull'),
  35: flag('quoted_identifier'),
  36: arithmetic('arithignore', false),
  37: arithmetic('arithabort', false),
  38: flag('string_rtruncation'),
};

const INFORM = 4;

/** One connection's option commands. */
export class Options {
  private readonly lastSet = new Map<number, string>();

  constructor(private readonly session: ClientSession) {}

  async run({ action, option: code, argument }: OptionCommand, reply: Reply): Promise<void> {
    const option = OPTIONS[code];
    if (!option) throw new ProtocolError(`Option ${code} is not one that the gateway serves.`);
    if (action === 'list') return this.list(code, option, reply);
    const value = action === 'reset' ? option.initial : argumentOf(argument, option, reply.peer);
    await this.batch(option.set(value), reply);
    if (!reply.failed) this.lastSet.set(code, value);
  }

  private async list(code: number, { size, initial, current }: Option, reply: Reply): Promise<void> {
    const value = (current && (await this.batch(`select ${current}`, reply))) ?? this.lastSet.get(code) ?? initial;
    const out = reply.token(Token.option);
    out.sized(2, () => {
      out.bytes([INFORM, code]);
      if (size === 'name') reply.peer.writeText(out, value);
      else out.uint8(size).uint(Number(value), size);
    });
  }

  /** Gives the value that it selects, if any. */
  private async batch(text: string, reply: Reply): Promise<Value | undefined> {
    let value: Value | undefined;
    await this.session.execute({ kind: 'batch', text }, (event) => {
      if (event.kind === 'rows') value = event.rows[0]?.[0];
      return event.kind === 'message' || event.kind === 'environment' ? reply.sink(event) : undefined;
    });
    return value;
  }
}

function argumentOf(argument: Buffer, { size }: Option, peer: Peer): string {
  if (size === 'name') return peer.decode(argument);
  return String(new ByteReader(argument, peer.order).uint(argument.length === 4 ? 4 : 1));
}
