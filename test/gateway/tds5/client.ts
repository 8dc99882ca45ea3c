import { once } from 'node:events';
import { connect } from 'node:net';
import type { Duplex } from 'node:stream';
import { readFormat, type Format } from '../../../src/gateway/tds5/formats';
import { Token } from '../../../src/gateway/tds5/tokens';
import { readBytes } from '../../../src/gateway/tds5/values';
import { ByteReader, type ByteOrder } from '../../../src/gateway/wire/byte-reader';
import { ByteWriter } from '../../../src/gateway/wire/byte-writer';
import { Channel } from '../../../src/gateway/wire/channel';
import { framed, LAST_PACKET, PacketType } from '../../../src/gateway/wire/packets';

// A bare client, for what FreeTDS and jTDS never send. Values stay bytes, so that tests state the wire's own form.

export interface LoginFields {
  user?: string;
  password?: string;
  order?: ByteOrder;
  charset?: string;
  version?: number;
  security?: number;
  packetSize?: number;
  /** The two masks of capabilities, in hex. By default it asks for everything, and refuses nothing. */
  requests?: string;
  refusals?: string;
}

export function loginRecord(fields: LoginFields): Buffer {
  const {
    user = '',
    password = '',
    order = 'little',
    charset = '',
    version = 5,
    security = 0,
    packetSize = 512,
  } = fields;
  const record = Buffer.alloc(568);
  const put = (at: number, text: string, width = 30) => (record[at + width] = record.write(text, at, width));
  put(31, user);
  put(62, password);
  record.set(order === 'little' ? [3, 1, 6, 10, 9] : [2, 0, 6, 4, 8], 124);
  put(202, `\0${String.fromCharCode(password.length)}${password}`, 255);
  record[458] = version;
  record[514] = security;
  put(525, charset);
  put(557, String(packetSize), 6);
  const out = new ByteWriter(order).bytes(record).uint8(Token.capabilities);
  return out.sized(2, () => {
    out.uint8(1).sized(1, () => out.text(fields.requests ?? 'ff'.repeat(12), 'hex'));
    out.uint8(2).sized(1, () => out.text(fields.refusals ?? '00', 'hex'));
  }).written;
}

export const packets = (type: number, body: Buffer) => framed(body, { type, packetSize: 512, status: LAST_PACKET });

/** `type` is the code and what follows it, and `value` has its length before it; both are hex. */
export interface RawParameter {
  name?: string;
  output?: boolean;
  userType?: number;
  type: string;
  value: string;
}

/** Builds a message of tokens. */
export class Tokens {
  readonly out: ByteWriter;

  constructor(order: ByteOrder = 'little') {
    this.out = new ByteWriter(order);
  }

  /** A number is a byte, and a string has its length in the byte before it. */
  token(token: number, ...fields: (number | string | ((out: ByteWriter) => unknown))[]) {
    const { out } = this;
    out.uint8(token).sized(token === Token.language ? 4 : 2, () => {
      for (const field of fields) {
        if (typeof field === 'number') out.uint8(field);
        else if (typeof field === 'string') out.sized(1, () => out.text(field, 'utf8'));
        else field(out);
      }
    });
    return this;
  }

  language(text: string | Buffer, parameters: RawParameter[] = []) {
    return this.token(Token.language, parameters.length && 1, (out) => out.bytes(Buffer.from(text))).parameters(
      parameters,
    );
  }

  call(name: string, parameters: RawParameter[] = []) {
    return this.token(Token.call, name, (out) => out.uint16(parameters.length && 2)).parameters(parameters);
  }

  dynamic(action: number, id: string, text = '', parameters: RawParameter[] = []) {
    return this.token(Token.dynamic, action, parameters.length && 1, id, longText(text)).parameters(parameters);
  }

  declareCursor(name: string, options: number, text: string, ...columns: string[]) {
    return this.token(Token.declareCursor, name, options, 0, longText(text), columns.length, ...columns);
  }

  atCursor(token: number, name: string, ...fields: Parameters<Tokens['token']>[1][]) {
    return this.token(token, (out) => out.int32(0), name, ...fields);
  }

  parameters(parameters: RawParameter[]) {
    if (parameters.length === 0) return this;
    const formats = parameters.flatMap(({ name = '', output, userType = 0, type }) => [
      name,
      output ? 1 : 0,
      (out: ByteWriter) => out.int32(userType).text(type, 'hex').uint8(0),
    ]);
    this.token(Token.parameterFormats, (out) => out.uint16(parameters.length), ...formats);
    this.out.uint8(Token.parameters).text(parameters.map(({ value }) => value).join(''), 'hex');
    return this;
  }
}

export const longText = (text: string) => (out: ByteWriter) => out.sized(2, () => out.text(text, 'utf8'));

export class Answer {
  tokens: number[] = [];
  /** The type codes of the last result set. */
  types: number[] = [];
  /** In hex. A null is empty. */
  rows: string[][] = [];
  outputs: string[] = [];
  messages: { number: number; text: string }[] = [];
  /** Each `done`'s status, and its count if it has one. */
  endings: { status: number; count?: number }[] = [];
  environment: Record<number, string> = {};
  status?: number;
  loginAnswer?: number;
  /** The contents of the last option or cursor token, in hex. */
  information?: string;

  get numbers() {
    return this.messages.map(({ number }) => number);
  }

  get texts() {
    return this.rows.map((row) => row.map((hex) => Buffer.from(hex, 'hex').toString()));
  }
}

export class RawClient {
  readonly channel: Channel;
  private formats: Format[] = [];

  constructor(
    readonly socket: Duplex,
    readonly order: ByteOrder = 'little',
  ) {
    this.channel = new Channel(socket, Infinity);
  }

  static async connect(port: number, order?: ByteOrder) {
    const socket = connect({ host: '127.0.0.1', port, noDelay: true });
    await once(socket, 'connect');
    return new RawClient(socket, order);
  }

  logIn(fields: LoginFields) {
    return this.exchange(PacketType.login5, loginRecord({ ...fields, order: this.order }));
  }

  request(build: (tokens: Tokens) => Tokens) {
    return this.exchange(PacketType.tokens, build(new Tokens(this.order)).out.written);
  }

  query(text: string | Buffer, parameters?: RawParameter[]) {
    return this.request((tokens) => tokens.language(text, parameters));
  }

  exchange(type: number, body: Buffer = Buffer.alloc(0)) {
    this.socket.write(packets(type, body));
    return this.answer();
  }

  async answer() {
    const message = await this.channel.next();
    if (!message) throw new Error('The gateway closed the connection');
    const reader = new ByteReader(await message.body(), this.order);
    const answer = new Answer();
    while (reader.remaining > 0) this.readToken(reader, answer);
    return answer;
  }

  /** Resolves when the gateway has closed the connection. */
  async closed() {
    while (await this.channel.next());
  }

  close() {
    this.socket.destroy();
  }

  private readToken(reader: ByteReader, answer: Answer) {
    const token = reader.uint8();
    const values = () => this.formats.map((format) => readBytes(reader, format).toString('hex'));
    answer.tokens.push(token);
    if (token >= Token.done) {
      const [status, , count] = [reader.uint16(), reader.uint16(), reader.int32()];
      return answer.endings.push(status & 0x10 ? { status, count } : { status });
    }
    if (token === Token.row) return answer.rows.push(values());
    if (token === Token.parameters) return answer.outputs.push(...values());
    if (token === Token.status) return (answer.status = reader.int32());

    const isWide = token === Token.rowFormat2 || token === Token.parameterFormats2;
    const fields = reader.part(reader.uint(isWide ? 4 : token === Token.securityMessage ? 1 : 2));
    const text = (lengthSize = 1) => fields.text(fields.uint(lengthSize), 'utf8');
    if (isWide || token === Token.rowFormat || token === Token.parameterFormats) {
      this.formats = Array.from({ length: fields.uint16() }, () => {
        for (let names = token === Token.rowFormat2 ? 5 : 1; names > 0; names--) text();
        fields.skip(isWide ? 4 : 1);
        const format = readFormat(fields);
        text();
        return format;
      });
      answer.types = this.formats.map(({ code }) => code);
    } else if (token === Token.output) {
      text();
      fields.skip(1);
      answer.outputs.push(readBytes(fields, readFormat(fields)).toString('hex'));
    } else if (token === Token.extendedError || token === Token.error || token === Token.information) {
      const number = fields.int32();
      fields.skip(2);
      if (token === Token.extendedError) fields.skip(fields.uint8() + 3);
      answer.messages.push({ number, text: text(2) });
    } else if (token === Token.environment) answer.environment[fields.uint8()] = text();
    else if (token === Token.loginAnswer) answer.loginAnswer = fields.uint8();
    else if (token === Token.option || token === Token.cursorInfo) answer.information = fields.rest().toString('hex');
  }
}
