import { BIGINT, familyOf, FLOAT, INT, MONEY, numeric, type SqlType } from '../../dialect/types';

// A sample is a string that the code can build. Where only run time knows the text, it has one private-use character.

/** Any text. */
export const TEXT_MARK = '\ue000';
/** Text from a variable that is meant to hold a name. */
export const NAME_MARK = '\ue001';

const FIRST_NUMBER_MARK = 0xe002;
const NUMBER_TYPES = [INT, BIGINT, FLOAT, MONEY, ...Array.from({ length: 39 }, (_, scale) => numeric(38, scale))];

/** For a character class. */
export const MARKS = '\ue000-\ue03f';
const ANY_MARK = new RegExp(`[${MARKS}]`, 'g');

/** A number of this type, written out. */
export function numberMark(type: SqlType): string {
  const family = familyOf(type);
  const at =
    family === 'integer'
      ? Number(type.base === 'bigint')
      : NUMBER_TYPES.findIndex(
          (each) => familyOf(each) === family && (family !== 'numeric' || each.scale === (type.scale ?? 0)),
        );
  return String.fromCharCode(FIRST_NUMBER_MARK + at);
}

export const numberTypeOfMark = (text: string): SqlType | undefined =>
  text.length === 1 ? NUMBER_TYPES[text.charCodeAt(0) - FIRST_NUMBER_MARK] : undefined;

export const withoutMarks = (text: string): string => text.replace(ANY_MARK, '');

export const hasMarks = (text: string): boolean => withoutMarks(text) !== text;
