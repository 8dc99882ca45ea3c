import type { Catalogue } from './entry';

export const INPUT_DIAGNOSTICS = {
  'syntax-error': {
    level: 'manual',
    title: 'The statement does not parse',
    why: 'The text is not Transact-SQL of the chosen dialect. The source server refuses a whole batch for this; the converter loses only the statement.',
    advice: 'Correct the statement, or check `--dialect`.',
    sourceError: 102,
  },
  'unsupported-syntax': {
    level: 'manual',
    title: 'The statement uses a form that is not converted',
    why: 'The form is valid Transact-SQL, but the converter has no translation for it.',
    advice: 'Rewrite the statement without it, or write its PostgreSQL version by hand.',
  },
  'input-limit': {
    level: 'manual',
    title: 'The input is too large or too deeply nested',
    why: 'The converter bounds the size of a file and the depth of nesting, so that no input can exhaust its memory or stack.',
    advice: 'Split the file, or flatten the statement.',
  },
  'undefined-script-variable': {
    level: 'manual',
    title: 'A script variable has no value',
    why: 'The shell, sqsh or sqlcmd would replace the variable before the server saw the text, so the statement cannot be read without its value.',
    advice: 'Give the value with `--var NAME=VALUE`.',
  },
  'text-not-sent': {
    level: 'review',
    title: 'The client would not send this text to the server',
    why: '`reset` forgets the batch so far, and `quit` and `exit` end the script. The converter leaves out what the client would.',
    advice: 'If the text is wanted, remove the command, or put `go` before it.',
  },
  'go-in-comment': {
    level: 'note',
    title: 'A comment holds a `go` line',
    why: 'isql does not read SQL, so it ends the batch there, gets an error, and runs the rest of the comment as code. The converter keeps the whole comment as a comment.',
    advice: 'If the script is run with isql, check that the server holds nothing from inside the comment.',
  },
  'other-dialect': {
    level: 'review',
    title: 'The file looks like the other dialect',
    why: 'Sybase and SQL Server read much of the same text, but differ on nulls, empty strings, letter case and conversions.',
    advice: 'Check `--dialect`.',
  },
  'unexpanded-text': {
    level: 'review',
    title: 'A string holds a script variable or command with no value',
    why: 'The shell, sqsh or sqlcmd would replace it before the server saw the string. The converter keeps it as written, and never runs a command.',
    advice: 'Give a variable its value with `--var NAME=VALUE`; replace a command with its output.',
  },
  'client-command': {
    level: 'review',
    title: 'A client command is not carried out',
    why: 'It runs a program, changes the connection, or decides which parts of the script are sent. The converter passes over the command and converts all the SQL around it.',
    advice: 'Check that the script still means the same without it.',
  },
  'file-not-read': {
    level: 'manual',
    title: 'A file could not be read',
    why: 'It is missing, unreadable or binary, or it is an include that lies outside the working and input folders. Nothing in it is converted.',
    advice:
      'Supply the file as text. For a `dump database` file, load it into a server and extract its DDL with ddlgen.',
  },
  'project-setting': {
    level: 'review',
    title: 'A setting of an SSDT project is not applied',
    why: 'The scripts are converted with ANSI nulls and quoted identifiers on, and with the sort order of the conversion.',
    advice: 'Put the `set` statement at the top of the script, or choose the sort order when you convert.',
  },
  'encoding-guessed': {
    level: 'note',
    title: "The file's encoding is a guess",
    why: 'The file is not UTF-8 and declares no encoding. It is read as cp1252, which includes Latin-1.',
    advice: 'If accented letters come out wrong, name the encoding: `--encoding cp850`, `--encoding roman8`.',
  },
  'encoding-doubtful': {
    level: 'review',
    title: 'Some characters are probably wrong',
    why: 'The file has bytes that make no sense in the encoding that it was read in.',
    advice: "Name the file's encoding with `--encoding`; `sp_helpsort` shows the source server's.",
  },
} as const satisfies Catalogue;
