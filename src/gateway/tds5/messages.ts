import type { Message } from '../backend/model';
import type { ByteWriter } from '../wire/byte-writer';
import { writeParameters, type NamedValue } from './parameters';
import type { Peer } from './peer';
import { Token } from './tokens';

const SERVER_NAME = 'tsql2pg';

/** JDBC and ODBC programs tell errors apart by these. */
const SQL_STATES: ReadonlyMap<number, string> = new Map(
  Object.entries({
    '21000': [512],
    '22003': [3606],
    '22012': [3607],
    '23000': [233, 515, 546, 547, 548, 2601, 2615],
    '40001': [1205],
    '42000': [102, 156, 207, 208, 229, 230],
  }).flatMap(([state, numbers]) => numbers.map((number) => [number, state] as const)),
);
const NO_SQL_STATE = 'ZZZZZ';

export function writeMessage(out: ByteWriter, message: Message, peer: Peer, transactionState: number): void {
  const { number, state, severity, text, procedure = '', line } = message;
  const isExtended = peer.capabilities.has('extendedErrors');
  const data = Object.entries((isExtended && message.data) || {}).map(([label, value]): NamedValue => ({
    column: { label, type: { base: 'varchar' }, nullable: true },
    value,
  }));
  out.uint8(isExtended ? Token.extendedError : severity > 10 ? Token.error : Token.information).sized(2, () => {
    out.int32(number | 0).bytes([state, severity]);
    if (isExtended) {
      peer.writeText(out, SQL_STATES.get(number) ?? NO_SQL_STATE);
      out.uint8(data.length > 0 ? 1 : 0).uint16(transactionState);
    }
    peer.writeText(out, text, 2);
    peer.writeText(out, SERVER_NAME);
    peer.writeText(out, procedure);
    out.uint16(line & 0xffff);
  });
  if (data.length > 0) writeParameters(out, data, peer);
}
