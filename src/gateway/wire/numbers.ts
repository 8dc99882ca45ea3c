import type { ByteReader } from './byte-reader';
import type { ByteWriter } from './byte-writer';

const MONEY_SCALE = 4;

/** A decimal times ten to the power of `scale`, rounded half away from zero: `12.345` at scale 2 is 1235. */
export function scaled(decimal: string, scale: number): bigint {
  const [whole = '', fraction = ''] = decimal.split('.');
  const kept = BigInt(whole + fraction.slice(0, scale).padEnd(scale, '0'));
  if (fraction.charAt(scale) < '5') return kept;
  return whole.startsWith('-') ? kept - 1n : kept + 1n;
}

/** The reverse of `scaled`. */
export function unscaled(units: bigint, scale: number): string {
  if (units < 0n) return `-${unscaled(-units, scale)}`;
  const digits = units.toString().padStart(scale + 1, '0');
  return scale === 0 ? digits : `${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** A number that is not negative, in `size` bytes with the highest first. */
export function magnitudeBytes(magnitude: bigint, size: number): Buffer {
  const hex = magnitude.toString(16).padStart(size * 2, '0');
  if (hex.length > size * 2) throw new RangeError('A number has more digits than its type.');
  return Buffer.from(hex, 'hex');
}

/** The reverse of `magnitudeBytes`. */
export function magnitudeOf(bytes: Buffer): bigint {
  return BigInt(`0x0${bytes.toString('hex')}`);
}

/** `money`, of 8 bytes, has its high half first in either byte order. `smallmoney` has 4. */
export function writeMoney(out: ByteWriter, decimal: string, size: number): void {
  // A double is exact for the usual amounts, and much quicker.
  if (size === 8 && /^-?\d{1,10}\.\d{4}$/.test(decimal)) {
    const small = Math.round(Number(decimal) * 10 ** MONEY_SCALE);
    return void out.int32(Math.floor(small / 2 ** 32)).uint32(small >>> 0);
  }
  const units = scaled(decimal, MONEY_SCALE);
  if (size === 4) out.int32(Number(units));
  else out.int32(Number(units >> 32n)).uint32(Number(BigInt.asUintN(32, units)));
}

export function readMoney(reader: ByteReader, size: number): string {
  const high = BigInt(reader.int32());
  return unscaled(size === 4 ? high : (high << 32n) + BigInt(reader.uint32()), MONEY_SCALE);
}

/** The shortest decimal that gives a `real` back: 0.1, where its double would print as 0.10000000149011612. */
export function realText(real: number): string {
  for (let digits = 6; digits < 9; digits++) {
    const short = Number(real.toPrecision(digits));
    if (Math.fround(short) === real) return String(short);
  }
  return String(Number(real.toPrecision(9)));
}
