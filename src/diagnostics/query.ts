import type { Catalogue, Entry } from './entry';

/** Code that the source server itself refuses to compile. */
function refused(sourceError: number, title: string, advice: string): Entry {
  return {
    level: 'manual',
    title,
    why: `The source server refuses this with error ${sourceError}.`,
    advice,
    sourceError,
  };
}

export const QUERY_DIAGNOSTICS = {
  'missing-table': {
    level: 'review',
    title: 'A table or view is not in the input',
    why: 'Its columns, keys and types are not known, so operators, conversions and row order are translated by assumption.',
    advice: 'Add its definition to the input and convert again.',
    sourceError: 208,
  },
  'unknown-column': refused(
    207,
    'No such column',
    "Correct the name, or add the table's current definition to the input.",
  ),
  'unknown-prefix': {
    ...refused(107, "A column's prefix names no table of the statement", 'Use the name that from gives the table.'),
    microsoftError: 4104,
  },
  'ambiguous-column': refused(209, 'Two tables have this column', 'Put the name of the table before it.'),
  'column-count': refused(213, 'The values do not match the columns', 'Give one value for each column.'),
  'too-few-values': refused(109, 'An insert lists more columns than values', 'Give one value for each column.'),
  'too-many-values': refused(110, 'An insert lists more values than columns', 'Give one value for each column.'),
  'too-few-items': refused(120, 'An insert lists more columns than it selects', 'Select one item for each column.'),
  'too-many-items': refused(121, 'An insert selects more columns than it lists', 'Select one item for each column.'),
  'too-few-names': refused(8158, 'A query has more columns than its list of names', 'Give one name for each column.'),
  'too-many-names': refused(8159, 'A query has fewer columns than its list of names', 'Give one name for each column.'),
  'order-position': refused(108, 'order by names a position past the select list', 'Correct the number.'),
  'union-width': refused(205, 'The selects of a union differ in length', 'Give each the same number of items.'),
  'union-order': refused(104, 'A union is ordered by something that it does not select', 'Order it by position.'),
  'compute-order': refused(
    163,
    'compute by does not follow order by',
    'Start the order by list with the same columns.',
  ),
  'assignment-with-rows': refused(141, 'A select both assigns and returns', 'Split it into two statements.'),
  'not-updatable': refused(286, 'The target cannot be changed', 'Change the table that the rows come from.'),
  'view-not-updatable': refused(4405, 'This change cannot go through the view', 'Change the table under it.'),
  'outer-join-view': {
    level: 'review',
    title: "A query tests the inner table of a view's *=",
    why: 'Sybase makes the test part of the join, so it keeps every outer row and shows NULL where the test fails. PostgreSQL removes those rows.',
    advice: 'If all the outer rows are wanted, write the join in the query, with the test in it.',
  },
  'invalid-outer-join': refused(303, 'This use of *= is not allowed', 'Rewrite the query with left join and on.'),
  'large-value-sorted': {
    ...refused(420, 'A text or image value is sorted or grouped', 'Convert it to varchar or varbinary first.'),
    microsoftError: 306,
  },
  'aggregate-in-update': {
    level: 'manual',
    title: "An update's set list has an aggregate",
    why: 'PostgreSQL has no such form, and which rows Sybase aggregates for each row that it updates is not documented.',
    advice: 'Put the aggregate in a subquery.',
  },
  'merge-not-limited': {
    level: 'review',
    title: 'set rowcount does not limit a merge',
    why: "PostgreSQL's MERGE has no limit, so it changes every row that it matches.",
    advice: 'Limit the source rows with top.',
  },
  'duplicates-ignored': {
    level: 'review',
    title: 'An insert ignores more duplicates than it should',
    why: 'Two indexes of the table ignore duplicates and another refuses them. ON CONFLICT covers one index or all.',
    advice: 'Test for a duplicate in the other index before the insert.',
  },
  ungrouped: refused(8120, 'A grouped query uses a value that its groups do not have', 'Add the column to group by.'),
  'structured-result': {
    level: 'manual',
    title: 'A query returns XML, or JSON of unknown columns',
    why: "Of XML, only for xml path('') over text and plain elements is converted. JSON needs to know every column.",
    advice: 'Build XML with xmlelement and xmlagg. For JSON, add the tables to the input.',
  },
  'unnamed-json-column': refused(13605, 'A column of for json has no name', 'Give the expression an alias.'),
  'remote-rows': {
    level: 'manual',
    title: 'A query reads another server or a file',
    why: 'openquery, openrowset and opendatasource rely on providers that PostgreSQL does not have.',
    advice: 'Create a foreign table with postgres_fdw, tds_fdw or file_fdw, and read that.',
  },
  'temporal-query': {
    level: 'manual',
    title: 'A query reads a table as it was',
    why: 'PostgreSQL keeps no history of a table’s rows.',
    advice:
      'Fill the history table from a trigger, and read it in a union all with the table, testing the period’s columns.',
  },
  'invalid-recursion': refused(
    252,
    'A recursive common table has no anchor',
    'Start it with a select that does not read it.',
  ),
  'recursion-limit': {
    level: 'note',
    title: 'A recursive view, function or cursor has no maxrecursion',
    why: 'SQL Server raises error 530 past 100 levels, or the number that the reading statement gives. PostgreSQL goes on, and over cyclic data never ends.',
    advice: 'Set statement_timeout, or add a CYCLE clause where the data can have cycles.',
  },
  'unnamed-column': {
    level: 'manual',
    title: 'A column of select into has no name',
    why: 'Every column of the new table needs one.',
    advice: 'Give the expression an alias.',
  },
  'unknown-shape': {
    level: 'manual',
    title: "A statement needs a table's definition",
    why: 'select * into, compute over *, and text pointers cannot be converted without knowing the columns.',
    advice: "Add the table's definition to the input.",
  },
  'outer-join-order': {
    level: 'review',
    title: 'The result of an outer join depends on the join order',
    why: 'A test reads an inner table and a table that is not outer to it. Before release 12 the optimizer decided whether such a test removes rows; here it never does.',
    advice: 'Rewrite the query with left join, and put the test in on or in where as it is meant.',
  },
  'outer-join-unknown-column': {
    level: 'review',
    title: 'A test in a query with *= has a column of an unknown table',
    why: 'A test on the inner table belongs to the join, and removes no rows. This one stays in WHERE, since its table is not known.',
    advice: "Add the tables to the input, or put the table's name before the column.",
  },
  'outer-join-unknown-table': {
    level: 'manual',
    title: 'The sides of *= cannot be told apart',
    why: 'A column has no prefix, and more than one table of the query is missing from the input.',
    advice: "Add the tables to the input, or put the table's name before the column.",
  },
  'ungrouped-column': {
    level: 'note',
    title: 'A column is neither grouped nor aggregated',
    why: "As in Sybase, the query gives a row for each row of the table, with its group's aggregates, and where does not limit those rows.",
    advice: 'If one row for each group was meant, add the column to group by.',
  },
  'ungrouped-join': {
    level: 'review',
    title: 'A join has a column that is neither grouped nor aggregated',
    why: "Sybase's manual has the groups joined back to that column's table by the group keys, without the where clause. The result follows the manual, and is seldom what the author meant.",
    advice: 'Compare the result with the source server, or add the column to group by.',
  },
  'ambiguous-target': {
    level: 'review',
    title: 'It is not clear which copy of a table is changed',
    why: 'The from list has the target only under correlation names, and either has it twice or compares it with one of them.',
    advice: 'List the copy that is changed in from, without a correlation name.',
  },
  'null-not-allowed': {
    level: 'review',
    title: 'A column that allows no NULL is given one, or left out with no default',
    why: 'The statement raises error 233 whenever it is reached. Sybase raises it earlier, when it compiles the statement.',
    advice: "Give the column a value, or add the table's current definition to the input.",
  },
  'row-order': {
    level: 'note',
    title: 'Rows with no stated order may come in another',
    why: 'A single table is read in the order of its clustered index, and group by, distinct and union are sorted. The order of joins, views and tables with no clustered index is up to PostgreSQL, where an update moves a row.',
    advice: 'Add order by wherever a caller counts on the order.',
  },
  'unordered-choice': {
    level: 'note',
    title: 'One of several unordered rows is picked',
    why: 'An assignment keeps the last row that it finds, and a limit the first rows of a #table. No unique index shows that there is only one, and nothing orders them, so PostgreSQL may pick another.',
    advice: 'If several rows can match, add order by or use an aggregate.',
  },
  'unordered-limit': {
    level: 'review',
    title: 'top or set rowcount picks from unordered rows',
    why: 'No order by or clustered index says which rows come first, so PostgreSQL may pick others.',
    advice: 'Add order by, unless any rows will do.',
  },
  'next-key-lock': {
    level: 'note',
    title: 'Callers that compute max(key) + 1 wait for each other',
    why: "Sybase makes a reader wait for another connection's uncommitted insert, and PostgreSQL does not. An advisory lock on the table, held to the end of the transaction, takes the place of that wait.",
    advice: 'Use an identity column or a sequence, which need no lock.',
  },
  'unlocked-read': {
    level: 'review',
    title: 'A write relies on a read that does not hold other connections back',
    why: "Sybase's readers wait for writers, and holdlock also keeps new rows out of what was read. PostgreSQL locks only rows that exist, so two connections can both pass the same check.",
    advice: 'Back the check with a unique index, or run the caller at the serializable isolation level.',
  },
  'table-hint': {
    level: 'note',
    title: 'Locking hints keep their meaning only where PostgreSQL has one',
    why: 'holdlock locks the rows that a plain query returns, and readpast skips locked ones. Aggregates, distinct, unions and the inner side of an outer join read a snapshot, as do dirty reads.',
    advice: 'Test code that counts on blocking with two connections.',
  },
  'view-row-choice': {
    level: 'manual',
    title: "A view's rows cannot be picked out one by one",
    why: 'A change with a row limit, readpast, an outer join to its target, or variables that carry from row to row needs a key for each row, which a view does not have.',
    advice: 'Change the underlying table instead.',
  },
  'truncate-partition': {
    level: 'manual',
    title: 'A partition is truncated',
    why: 'Tables are converted without their partitions.',
    advice: "Delete the partition's rows by their key range.",
  },
  'text-pointer': {
    level: 'review',
    title: 'A text pointer is taken from a table with no key',
    why: "A pointer stands for the row's key. Without one it stands for all the other columns, so it lapses when one changes, and cannot tell equal rows apart.",
    advice: 'Give the table a unique index on columns that allow no NULL.',
  },
} as const satisfies Catalogue;
