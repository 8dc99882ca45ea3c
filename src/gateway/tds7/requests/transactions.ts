import type { Isolation, Request } from '../../backend/model';
import type { ByteReader } from '../../wire/byte-reader';
import { Refusal } from '../../wire/messages';
import { type Context, step } from './context';

const ACTIONS: Partial<Record<number, 'begin' | 'commit' | 'rollback' | 'save'>> = {
  5: 'begin',
  7: 'commit',
  8: 'rollback',
  9: 'save',
};
/** 0 leaves the level as it is. */
const LEVELS: readonly (Isolation | undefined)[] = [
  undefined,
  'read uncommitted',
  'read committed',
  'repeatable read',
  'serializable',
  'snapshot',
];
const BEGINS_ANOTHER = 0x01;

/** What a driver sends for its own `commit()` and the like, in place of SQL. */
export async function runTransactionRequest(reader: ByteReader, context: Context): Promise<void> {
  for (const request of readRequests(reader)) if (!(await step(context, request))) return;
}

function readRequests(reader: ByteReader): Request[] {
  // Unlike other strings, these count bytes.
  const readName = (): string | undefined => reader.text(reader.uint8(), 'utf16le') || undefined;
  const readBegin = (): Request => ({
    kind: 'transaction',
    action: 'begin',
    isolation: LEVELS[reader.uint8()],
    name: readName(),
  });
  const action = ACTIONS[reader.uint16()];
  if (!action) throw new Refusal(8501, 'MSDTC is unavailable: the gateway has no distributed transactions.');
  if (action === 'begin') return [readBegin()];
  const request: Request = { kind: 'transaction', action, name: readName() };
  return action !== 'save' && reader.uint8() & BEGINS_ANOTHER ? [request, readBegin()] : [request];
}
