import type { FetchDirection, ScalarParameter } from '../backend/model';
import { ByteReader } from '../wire/byte-reader';
import { ProtocolError } from '../wire/protocol-error';
import { readParameters } from './parameters';
import type { Peer } from './peer';
import { Token } from './tokens';

type Parameters = readonly ScalarParameter[];

/** What a client can ask. One message may hold several. */
export type Command =
  | { readonly kind: 'language'; readonly text: string; readonly parameters: Parameters }
  | { readonly kind: 'call'; readonly name: string; readonly parameters: Parameters }
  | DynamicCommand
  | CursorCommand
  | OptionCommand
  | { readonly kind: 'logout' };

export interface DynamicCommand {
  readonly kind: 'dynamic';
  readonly action: 'prepare' | 'execute' | 'deallocate' | 'execute-now' | 'describe-input' | 'describe-output';
  readonly id: string;
  readonly text: string;
  readonly parameters: Parameters;
}

export type CursorCommand = {
  readonly kind: 'cursor';
  /** Its name, or the number that the gateway gave it. */
  readonly cursor: string | number;
} & (
  | { readonly action: 'declare'; readonly options: number; readonly text: string; readonly columns: readonly string[] }
  | { readonly action: 'inform'; readonly rowsPerFetch?: number }
  | { readonly action: 'open'; readonly parameters: Parameters }
  | { readonly action: 'fetch'; readonly direction: FetchDirection; readonly offset?: number }
  | { readonly action: 'update'; readonly text: string; readonly parameters: Parameters }
  | { readonly action: 'delete'; readonly table: string }
  | { readonly action: 'close'; readonly deallocate: boolean }
);

export interface OptionCommand {
  readonly kind: 'option';
  readonly action: 'set' | 'reset' | 'list';
  readonly option: number;
  readonly argument: Buffer;
}

const DYNAMIC_ACTIONS: Readonly<Record<number, DynamicCommand['action']>> = {
  0x01: 'prepare',
  0x02: 'execute',
  0x04: 'deallocate',
  0x08: 'execute-now',
  0x40: 'describe-input',
  0x80: 'describe-output',
};
const OPTION_ACTIONS: Readonly<Record<number, OptionCommand['action']>> = { 1: 'set', 2: 'reset', 3: 'list' };
const DIRECTIONS: Readonly<Record<number, FetchDirection>> = {
  1: 'next',
  2: 'prior',
  3: 'first',
  4: 'last',
  5: 'absolute',
  6: 'relative',
};
const SET_ROWS_PER_FETCH = 1;

/** All of a message is read before any of it runs, so a faulty one does nothing. */
export function readCommands(body: Buffer, peer: Peer): Command[] {
  const reader = new ByteReader(body, peer.order);
  const commands: Command[] = [];
  while (reader.remaining > 0) commands.push(readCommand(reader, peer));
  return commands;
}

function readCommand(reader: ByteReader, peer: Peer): Command {
  const token = reader.uint8();
  const contents = (lengthSize = 2): ByteReader => reader.part(reader.uint(lengthSize));
  switch (token) {
    case Token.language: {
      const text = peer.decode(contents(4).rest().subarray(1));
      // Some programs count a C string's last byte.
      return {
        kind: 'language',
        text: text.endsWith('\0') ? text.slice(0, -1) : text,
        parameters: readParameters(reader, peer),
      };
    }
    case Token.call:
    case Token.call2:
      return {
        kind: 'call',
        name: peer.readText(contents(), token === Token.call ? 1 : 2),
        parameters: readParameters(reader, peer),
      };
    case Token.dynamic:
    case Token.dynamic2: {
      const lengthSize = token === Token.dynamic ? 2 : 4;
      const fields = contents(lengthSize);
      const action = known(DYNAMIC_ACTIONS, fields.uint8(), 'request about a prepared statement');
      fields.skip(1);
      const id = peer.readText(fields);
      const text = fields.remaining < lengthSize ? '' : peer.readText(fields, lengthSize);
      return { kind: 'dynamic', action, id, text, parameters: readParameters(reader, peer) };
    }
    case Token.declareCursor:
    case Token.declareCursor2:
    case Token.declareCursor3: {
      const isShort = token === Token.declareCursor;
      const fields = contents(isShort ? 2 : 4);
      const cursor = peer.readText(fields);
      const options = fields.uint(token === Token.declareCursor3 ? 4 : 1);
      fields.skip(1);
      const text = peer.readText(fields, isShort ? 2 : 4);
      const columns = Array.from({ length: fields.uint(isShort ? 1 : 2) }, () => peer.readText(fields));
      readParameters(reader, peer);
      return { kind: 'cursor', action: 'declare', cursor, options, text, columns };
    }
    case Token.cursorInfo:
    case Token.openCursor:
    case Token.fetch:
    case Token.updateAtCursor:
    case Token.deleteAtCursor:
    case Token.closeCursor:
      return cursorCommand(token, contents(), readParameters(reader, peer), peer);
    case Token.option: {
      const fields = contents();
      const action = known(OPTION_ACTIONS, fields.uint8(), 'request about an option');
      return { kind: 'option', action, option: fields.uint8(), argument: fields.bytes(fields.uint8()) };
    }
    case Token.logout:
      reader.rest();
      return { kind: 'logout' };
    default:
      throw new ProtocolError(`Token 0x${token.toString(16)} is not one that the gateway serves.`);
  }
}

function cursorCommand(token: number, fields: ByteReader, parameters: Parameters, peer: Peer): CursorCommand {
  const named = { kind: 'cursor', cursor: fields.int32() || peer.readText(fields) } as const;
  const first = fields.uint8();
  switch (token) {
    case Token.cursorInfo:
      fields.skip(2);
      return { ...named, action: 'inform', rowsPerFetch: first === SET_ROWS_PER_FETCH ? fields.int32() : undefined };
    case Token.openCursor:
      return { ...named, action: 'open', parameters };
    case Token.fetch: {
      const direction = known(DIRECTIONS, first, 'direction of fetch');
      const offset = direction === 'absolute' || direction === 'relative' ? fields.int32() : undefined;
      return { ...named, action: 'fetch', direction, offset };
    }
    case Token.updateAtCursor:
      fields.skip(fields.uint8());
      return { ...named, action: 'update', text: peer.readText(fields, 2), parameters };
    case Token.deleteAtCursor:
      return { ...named, action: 'delete', table: peer.readText(fields) };
    default:
      return { ...named, action: 'close', deallocate: (first & 1) !== 0 };
  }
}

function known<T>(table: Readonly<Record<number, T>>, code: number, what: string): T {
  const found = table[code];
  if (found === undefined) throw new ProtocolError(`There is no ${what} with the number ${code}.`);
  return found;
}
