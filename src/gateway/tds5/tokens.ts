/** A message is a run of tokens. Where two names differ by a 2, that one has longer length fields. */
export const Token = {
  declareCursor3: 0x10,
  parameterFormats2: 0x20,
  language: 0x21,
  declareCursor2: 0x23,
  rowFormat2: 0x61,
  dynamic2: 0x62,
  securityMessage: 0x65,
  logout: 0x71,
  status: 0x79,
  closeCursor: 0x80,
  deleteAtCursor: 0x81,
  fetch: 0x82,
  cursorInfo: 0x83,
  openCursor: 0x84,
  updateAtCursor: 0x85,
  declareCursor: 0x86,
  option: 0xa6,
  computeNames: 0xa7,
  computeFormat: 0xa8,
  orderBy: 0xa9,
  error: 0xaa,
  information: 0xab,
  output: 0xac,
  loginAnswer: 0xad,
  row: 0xd1,
  computeRow: 0xd3,
  parameters: 0xd7,
  capabilities: 0xe2,
  environment: 0xe3,
  extendedError: 0xe5,
  call: 0xe6,
  dynamic: 0xe7,
  call2: 0xe8,
  parameterFormats: 0xec,
  rowFormat: 0xee,
  done: 0xfd,
  doneProcedure: 0xfe,
  doneInProcedure: 0xff,
} as const;

export const DoneStatus = { more: 0x01, error: 0x02, inTransaction: 0x04, count: 0x10, attention: 0x20 } as const;

export const ColumnStatus = {
  output: 0x01,
  hidden: 0x01,
  key: 0x02,
  updatable: 0x10,
  nullable: 0x20,
  identity: 0x40,
} as const;

export const ENVIRONMENT = { database: 1, language: 2, charset: 3, packetSize: 4 } as const;
