import { BIGINT, familyOf, FLOAT, INT, numeric, type SqlType } from '../../dialect/types';
import { digitsOf } from '../../dialect/types/hierarchy';

// A sample is a string that the code can build. Where only run time knows the text, it has one private-use character.

/** Any text. */
export const TEXT_MARK = '\ue000';
/** Text from a variable that is meant to hold a name. */
export const NAME_MARK = '\ue001';

/** Bytes, written as `0x…`. */
export const BINARY_MARK = '\ue002';

const FIRST_NUMBER_MARK = 0xe003;
const MOST_DIGITS = 38;
const DIGITS = Array.from({ length: MOST_DIGITS + 1 }, (_, count) => count);
const NUMBER_TYPES = [
  INT,
  BIGINT,
  FLOAT,
  ...DIGITS.flatMap((precision) => DIGITS.map((scale) => numeric(precision, scale))),
];

/** For a character class. */
export const MARKS = '\ue000-\ue7ff';
const ANY_MARK = new RegExp(`[${MARKS}]`, 'g');

/** A number of this type, written out. Money is then a decimal. */
export function numberMark(type: SqlType): string {
  const family = familyOf(type);
  const { whole, scale } = digitsOf(type);
  // `7 / 2` is 3, whatever type the 2 had before it was written.
  const isWhole = family === 'integer' || (family === 'numeric' && scale === 0 && whole < 19);
  const at =
    isWhole || family === 'float'
      ? NUMBER_TYPES.indexOf(
          family === 'float'
            ? FLOAT
            : whole > (family === 'integer' ? 10 : 9) || type.base === 'unsigned int'
              ? BIGINT
              : INT,
        )
      : NUMBER_TYPES.findIndex((each) => each.precision === whole + scale && each.scale === scale);
  return String.fromCharCode(FIRST_NUMBER_MARK + at);
}

export const numberTypeOfMark = (text: string): SqlType | undefined =>
  text.length === 1 ? NUMBER_TYPES[text.charCodeAt(0) - FIRST_NUMBER_MARK] : undefined;

export const withoutMarks = (text: string): string => text.replace(ANY_MARK, '');

export const hasMarks = (text: string): boolean => withoutMarks(text) !== text;
