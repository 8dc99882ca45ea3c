import type { Catalogue } from './entry';

export const EXPRESSION_DIAGNOSTICS = {
  'undeclared-variable': {
    level: 'manual',
    title: 'The variable is not declared',
    why: 'The source server refuses the batch as well.',
    advice: 'Declare the variable before its first use, or correct its name.',
    sourceError: 137,
  },
  'unknown-type': {
    level: 'review',
    title: 'The input does not define the type',
    why: 'Conversions, comparisons and `+` depend on types. A value of this type is kept as `text`.',
    advice: 'Add the script that calls `sp_addtype` to the input.',
    sourceError: 2715,
  },
  'invalid-type': {
    level: 'manual',
    title: 'The length, precision or scale is not valid',
    why: 'The source server refuses the declaration as well.',
    advice: 'Correct the declaration.',
    sourceError: 2750,
  },
  'unknown-function': {
    level: 'manual',
    title: 'The function is not known',
    why: 'It is neither a built-in that the converter knows nor a function that the input defines.',
    advice: 'Add its definition to the input, or write the statement by hand.',
    sourceError: 14216,
    microsoftError: 195,
  },
  'unconverted-function': {
    level: 'manual',
    title: 'The built-in function has no counterpart in stock PostgreSQL',
    why: 'It compresses or encrypts in a format of SQL Server’s own, or reads what only that server has.',
    advice: 'The message names what to use in its place.',
  },
  'missing-function': {
    level: 'review',
    title: 'The input does not define the function',
    why: 'The call is kept, but the types of its arguments and result are not known.',
    advice: 'Add its definition to the input.',
  },
  'invalid-argument': {
    level: 'manual',
    title: 'A function is called with arguments that it does not take',
    why: 'The source server refuses the batch as well.',
    advice: 'Correct the call.',
    sourceError: 174,
  },
  'invalid-operand': {
    level: 'manual',
    title: 'The operator or aggregate does not apply to the type',
    why: 'The source server refuses the batch as well.',
    advice: 'Convert the operand explicitly.',
    sourceError: 403,
    microsoftError: 8117,
  },
  'subquery-columns': {
    level: 'manual',
    title: 'The subquery selects more than one column',
    why: 'Only `exists` accepts that, and the source server refuses the batch as well.',
    advice: 'Select one column.',
    sourceError: 116,
  },
  'no-implicit-conversion': {
    level: 'manual',
    title: 'The types do not convert implicitly',
    why: 'The source server refuses the batch as well: strings, numbers and dates do not mix freely.',
    advice: 'Use `convert`, or check that the input has the current definition of the table.',
    sourceError: 257,
  },
  'operand-clash': {
    level: 'manual',
    title: 'The types cannot meet in one expression or assignment',
    why: 'SQL Server refuses the batch as well: not even `convert` leads from one type to the other.',
    advice: 'Use `dateadd` or `datediff` for a date, or convert by way of a string.',
    sourceError: 206,
  },
  'invalid-date-part': {
    level: 'manual',
    title: 'The type lacks this part of a date',
    why: 'SQL Server refuses the call as well: a `date` has no hours, and a `time` no days.',
    advice: 'Convert the value to `datetime2` first.',
    sourceError: 9810,
  },
  'no-conversion': {
    level: 'manual',
    title: 'The types do not convert at all',
    why: 'The source server refuses the batch as well.',
    advice: 'Convert by way of a string.',
    sourceError: 529,
  },
  'operand-type-assumed': {
    level: 'review',
    title: 'The type of an operand was assumed',
    why: 'The result depends on a type that the input does not give, as `+` either adds or joins.',
    advice: 'Add the definition of the table or function to the input.',
  },
  'byte-order': {
    level: 'review',
    title: 'The result depends on the byte order of the source server',
    why: 'Between binary and integer values, the converted code puts the most significant byte first, as on SPARC and POWER. A server on x86 puts it last.',
    advice:
      'Set `byteOrder`, which `tsql2pg probe` finds. Or use `hextoint` and `inttohex`, which are the same everywhere.',
  },
  'time-zone': {
    level: 'note',
    title: 'The clock may show another time than the source server’s',
    why: 'The source server has one time zone. Without `timeZone`, `getdate()` follows each connection’s `TimeZone`, which JDBC sets to the client’s. With an offset as `timeZone`, it has no summer time.',
    advice: 'Set `timeZone` to the name of the source server’s zone, such as `Europe/Paris`.',
  },
  'character-set': {
    level: 'note',
    title: 'A character is counted as one byte',
    why: 'That is so in `iso_1` and the other single-byte character sets. On a `utf8` server, `datalength` and the length of a `varchar` count bytes.',
    advice: 'Set `characterSet`, which `tsql2pg probe` finds.',
  },
  'character-set-differs': {
    level: 'review',
    title: 'The result depends on the bytes of the source server’s character set',
    why: 'Converted code knows the bytes of UTF-8 and of code page 1252, and gives `char` and `ascii` the codes of the latter or of Unicode. The result is the same for text that is all ASCII.',
    advice:
      'Accept this if only ASCII can get here. Otherwise use `convert_to` with the character set, in an override.',
  },
  'server-differs': {
    level: 'review',
    title: 'Your server has another rule than the converted code',
    why: 'The manuals leave this rule open, and `serverRules` says that your server’s answer is none that converted code can follow.',
    advice:
      '`tsql2pg probe --answers` shows both answers. Check whether the difference can arise here, and rewrite the T-SQL so that it does not depend on the rule.',
  },
  'isnull-cuts': {
    level: 'review',
    title: 'The replacement of isnull is longer than its first argument',
    why: 'The result has the type of the first argument, so the converted code cuts the replacement to that length.',
    advice: '`tsql2pg probe` asks the source server whether it does. `coalesce` keeps the whole string.',
  },
  'opaque-type': {
    level: 'review',
    title: 'The type has no counterpart in stock PostgreSQL',
    why: 'Its values are stored and returned as they are, but are not checked, and have no methods.',
    advice: 'Use `xml` and `xpath` for XML, PostGIS for spatial data, and `ltree` for a hierarchy.',
  },
  'xml-feature': {
    level: 'manual',
    title: 'The statement queries or changes XML',
    why: 'PostgreSQL has XPath 1.0, and no XQuery.',
    advice:
      'Cast the value to `xml`. Use `XMLTABLE` for `nodes` and `openxml`, `xpath` for `value` and `query`, and `xpath_exists` for `exist`. To split a list, use `string_split`.',
  },
  'type-method': {
    level: 'manual',
    title: 'The statement uses a method of a spatial, hierarchyid or CLR type',
    why: 'Stock PostgreSQL does not have these types, so their values are kept as plain bytes.',
    advice:
      'PostGIS has most spatial methods, as `ST_Distance` for `STDistance`, and the `ltree` extension stands in for `hierarchyid`. Write a CLR type’s methods as functions.',
  },
  'full-text-search': {
    level: 'manual',
    title: 'The statement uses full-text search',
    why: 'PostgreSQL’s own has another query language, and splits and ranks words differently.',
    advice:
      'Test `to_tsvector(column) @@ websearch_to_tsquery(words)`, rank with `ts_rank`, and add a GIN index on the `to_tsvector`.',
  },
  'offset-dropped': {
    level: 'review',
    title: 'A datetimeoffset does not keep its offset',
    why: 'The config’s `types`, or the overrides of tables that an earlier release made, map it to `timestamptz`. The offset then lasts only within one expression: the parts and the text of a variable or column are those of UTC.',
    advice:
      'To keep offsets, take `datetimeoffset` out of `types`, renew those overrides, and install in a new database.',
  },
  'offset-in-foreign-key': {
    level: 'review',
    title: 'A foreign key tells two offsets of one moment apart',
    why: 'A foreign key compares the stored texts, so it refuses `10:00 +02:00` where the parent has `08:00 +00:00`.',
    advice: 'Copy the value from the parent’s row, or store both at one offset with `switchoffset`.',
  },
  'range-unchecked': {
    level: 'note',
    title: 'A value just beyond its type’s range raises no error',
    why: 'Checking every step of a date and every sum of money would slow them. A date can pass the year 9999 or fall before the type’s first, money can reach 10^15, and a Sybase `numeric` that is not stored can pass 38 digits.',
    advice:
      'If the data holds dates at the end of the range, test for them first. `convert(money, …)` of a numeric is checked.',
  },
  'guid-order': {
    level: 'review',
    title: 'A union sorts a uniqueidentifier as its text',
    why: 'SQL Server sorts by the last group first. PostgreSQL can order a union only by its bare columns.',
    advice: 'Put the union in a derived table, and order that.',
  },
  'pattern-range': {
    level: 'note',
    title: 'A range in a computed pattern goes by code point',
    why: 'SQL Server’s follows the collation, so `[a-z]` matches `é`. The converted code does that only for a literal pattern.',
    advice: 'Write the pattern as a literal, or list the letters.',
  },
  'format-exponent': {
    level: 'review',
    title: 'A custom format has an exponent',
    why: 'The converted `format` raises an error for it.',
    advice: 'Use the standard format `E`, or `to_char` with `EEEE`.',
  },
  'function-detail': {
    level: 'note',
    title: 'A function gives another answer for some rare values',
    why: 'The message says which.',
    advice: 'Check whether the data can hold such values.',
  },
  'seventh-digit': {
    level: 'note',
    title: 'The seventh digit of a second is dropped',
    why: 'SQL Server’s `datetime2`, `time` and `datetimeoffset` count in 100 ns, and PostgreSQL in microseconds.',
    advice: 'Check that no key relies on that digit to tell two rows apart.',
  },
  'stored-blanks': {
    level: 'note',
    title: 'Blanks at the end of a stored varchar can count',
    why: 'SQL Server ignores them. So that indexes stay usable, a stored value with such blanks is found only by a variable or literal with the same blanks, in a column of a table function, a union, or an index that is filtered, has several varchars or is a temporary table’s. They also count in a foreign key, in an indexed column’s `<`, and in some groups.',
    advice: 'Trim such columns when the data is loaded.',
  },
  'punctuation-order': {
    level: 'note',
    title: 'Punctuation sorts in Unicode’s order',
    why: "A sort order that is not binary becomes ICU’s root order. Letters and digits keep their places, but marks such as `-`, `_` and `'` may not.",
    advice: 'Check any code that relies on where such strings come.',
  },
  'code-page': {
    level: 'note',
    title: 'A varchar keeps a character that its code page lacks',
    why: 'SQL Server stores `?`, or a similar letter, in its place. PostgreSQL’s strings hold all of Unicode.',
    advice: 'Check any code that uses the conversion to find or remove such characters.',
  },
  'collation-differs': {
    level: 'review',
    title: 'The collation is only approximated',
    why: 'Whether it ignores case and accents is kept. The order of a language is not, nor a rule that ignores only accents.',
    advice: 'Create a matching ICU collation, and name it here.',
  },
  'checksum-differs': {
    level: 'review',
    title: 'A checksum may not be the one that the source server gives',
    why: 'Equal values still give equal sums, so they can be compared with each other, but not with sums that were stored before.',
    advice:
      'Compute stored checksums again after the data is loaded, or use `hashbytes` of one value, which is the same on both.',
  },
  'unknown-culture': {
    level: 'manual',
    title: 'The culture of format or parse is not known',
    why: 'PostgreSQL does not have .NET’s cultures. The converted code knows en-US, en-GB, de-DE, fr-FR and the invariant one.',
    advice: 'Spell the format out, or use `to_char` with `lc_numeric` and `lc_time`.',
  },
  'float-text': {
    level: 'note',
    title: 'A float becomes the shortest text that reads back the same',
    why: 'The source server may print up to 17 digits, such as `.10000000000000001` for 0.1.',
    advice: 'Use `str` where the exact text matters.',
  },
  'seeded-random': {
    level: 'review',
    title: 'A seed gives other random numbers',
    why: 'The sequence after `rand(seed)` repeats for the same seed, but is not that of the source server.',
    advice: 'Check that nothing relies on the exact numbers.',
  },
  'zero-character': {
    level: 'review',
    title: 'A string holds the character with code 0',
    why: 'PostgreSQL strings cannot hold it. It is left out, and `char(0)` is NULL.',
    advice: 'Use another character, or a binary type.',
  },
} as const satisfies Catalogue;
