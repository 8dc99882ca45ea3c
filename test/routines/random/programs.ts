import fc from 'fast-check';
import { OUTPUT_TYPES } from './output-types';

/** A random program is a batch, procedures that call only later ones, and perhaps a trigger. */

export type Dialect = 'sybase' | 'mssql';

/**
 * - `batch` is converted with the procedures, as in `run`.
 * - `later batch` is converted after they have been installed.
 * - `client` sends PostgreSQL's own CALL.
 */
const CALLERS = ['batch', 'later batch', 'client'] as const;

export interface Statement {
  kind: string;
  key?: number;
  /** Of a transaction, a savepoint, a label or a new object. */
  name?: string;
  text?: string;
  /** What the next statement copies: nothing, `@@error`, or that and `@@rowcount`. */
  copies?: 'nothing' | 'error' | 'both';
  /** How many places later the callee is. */
  offset?: number;
  status?: number;
  test?: string;
  body?: Statement[];
  /** An `else` or a `catch`. */
  other?: Statement[];
}

export interface ClientCall {
  procedure: number;
  /** It has written something in the transaction of the call. */
  inTransaction: boolean;
  /** It has called `tsql.listen()`. */
  listens: boolean;
}

export interface Program {
  dialect: Dialect;
  errors: 'abort' | 'continue';
  caller: (typeof CALLERS)[number];
  /** Element 0 is the batch. */
  bodies: Statement[][];
  calls: ClientCall[];
  trigger?: { event: string; body: Statement[] };
  /** The type of every procedure's output parameter. */
  output?: string;
}

export const PROCEDURES = 3;
/** Each pass of a loop, and each goto, uses one unit, so every program ends. */
export const FUEL = 3;
/** A check constraint refuses the update that would bring a row's value to this. */
export const TOO_MANY = 2;

const pick = fc.constantFrom;
const of = (kind, fields = {}) => fc.record({ kind: fc.constant(kind), ...fields });
const weighted = (...pairs) => fc.oneof(...pairs.map(([weight, arbitrary]) => ({ weight, arbitrary })));
const list = (item, minLength, maxLength) => fc.array(item, { minLength, maxLength }).map((items) => items.flat());
const sequence = (...parts) => fc.tuple(...parts).map((items) => items.flat());
const sometimes = (arbitrary) => list(arbitrary, 0, 1);
const when = (test, ...body) => ({ kind: 'if', test, body });

const BEGIN = { kind: 'begin', name: 'outer_t' };
const COMMIT = { kind: 'commit' };
const ROLLBACK = { kind: 'rollback' };

const key = fc.nat(3);
// These differ only in their blanks, so that code which compares handlers as text would confuse them.
const text = pick('no luck', 'no  luck');
const print = of('print', { text });
const raiserror = of('raiserror', { text, copies: pick('error', 'nothing') });
const exit = of('return', { status: pick(0, 1, 2, undefined) });
const call = of('call', { offset: fc.integer({ min: 1, max: PROCEDURES }) });
const rollback = of('rollback', { name: pick(undefined, undefined, undefined, 'outer_t', 'a', 'b') });
const condition = pick(
  ...['@e != 0', '@rc != 0', '@e != 0 or @rc != 0', '@n = 0', '@@trancount > 0', '@@trancount = 0'],
  ...['@fuel % 2 = 0', '@fuel % 2 = 1'],
);
const state = pick('xact_state() <> 0', 'xact_state() = 1', 'xact_state() = -1');

const WRITES = ['insert', 'update', 'delete', 'stash', 'create table', 'create sequence'];
const change = (copies) =>
  weighted(
    [10, of('insert', { key, copies })],
    [4, of('update', { key, copies })],
    [2, of('delete', { key, copies })],
    [2, of('stash', { key, copies })],
    [1, of('create table', { copies })],
    [1, of('create sequence', { copies })],
  );
const write = change(weighted([12, pick('error')], [4, pick('both')], [1, pick('nothing')]));

const simple = weighted(
  [24, write],
  [6, of('show')],
  [6, call],
  [5, of('begin', { name: pick(undefined, 'outer_t') })],
  [4, of('commit')],
  [5, rollback],
  [3, of('save', { name: pick('a', 'a', 'b') })],
  [3, of('goto', { name: pick('one', 'two') })],
  [3, of('label', { name: pick('one', 'two') })],
  [3, of('assign', { key: fc.nat(1) })],
  [4, of('show variables')],
  [2, print],
  [2, raiserror],
  [2, exit],
  [1, of('remember', { key })],
  [1, of('fatal')],
  ...['break', 'continue', 'open', 'fetch', 'show stash', 'throw', 'rethrow'].map((kind) => [2, of(kind)]),
  [2, of('xact_abort', { text: pick('on', 'on', 'off') })],
);

// The shapes of real code, which take other paths through the converter than chance would.

const handler = sequence(
  weighted([3, pick([])], [4, print], [2, raiserror], [1, of('show')]),
  weighted([12, pick(ROLLBACK)], [2, rollback], [1, pick(COMMIT)]),
  sometimes(weighted([1, write], [1, raiserror], [1, print])),
  weighted([8, exit], [1, of('goto', { name: pick('one') })], [1, pick([])]),
);

/** The same statements, with other blanks in their strings. */
const reworded = (statements, wording) => statements.map((each) => (each.text ? { ...each, text: wording } : each));

/** A transaction whose statements each have a check. Their handlers are often the same, or nearly. */
const checkedUnit = (rest) =>
  fc
    .tuple(pick('error', 'nothing'), handler, weighted([3, pick(true)], [1, pick(false)]))
    .chain(([copies, shared, isShared]) => {
      const test = copies === 'error' ? '@e != 0' : '@@error != 0';
      const check = fc
        .tuple(
          weighted([10, pick(test)], [1, copies === 'error' ? condition : pick('@@error != 0 or @@rowcount = 0')]),
          isShared ? text.map((wording) => reworded(shared, wording)) : handler,
        )
        .map(([chosen, body]) => when(chosen, ...body));
      const step = weighted([10, sequence(change(pick(copies)), check)], [1, write]);
      return sequence(pick(BEGIN), list(step, 2, 4), rest, pick(COMMIT));
    });

/** What a TRY holds besides writes and calls. */
const flowAround = (step) =>
  weighted(
    [6, step],
    [2, fc.tuple(condition, fc.oneof(of('throw'), raiserror, exit)).map(([test, leave]) => when(test, leave))],
    [1, of('if', { test: condition, body: list(step, 1, 2), other: sometimes(step) })],
    [1, of('while', { body: list(step, 1, 2) })],
  );

const tryUnit = (step) =>
  of('try', {
    body: sequence(pick({ kind: 'begin' }), list(flowAround(step), 1, 3), pick(COMMIT)),
    other: sequence(
      pick(
        [when('@@trancount > 0', ROLLBACK)],
        [when('xact_state() <> 0', ROLLBACK)],
        [when('xact_state() = -1', ROLLBACK), when('xact_state() = 1', COMMIT)],
      ),
      list(weighted([2, write], [2, of('show')], [4, of('rethrow')], [2, raiserror], [2, call], [1, print]), 0, 2),
    ),
  });

/** A transaction with one write, which a rollback undoes only if the converter knows that statement to be a write. */
const briefUnit = sequence(
  pick(BEGIN),
  fc.record({ kind: pick(...WRITES), key, copies: pick('nothing', 'nothing', 'error') }),
  pick(COMMIT, ROLLBACK, ROLLBACK),
);

/** A write whose status the next statement asks for. */
const testedWrite = weighted(
  [
    2,
    sequence(
      change(pick('nothing')),
      handler.map((body) => when('@@error != 0', ...body)),
    ),
  ],
  [
    2,
    sequence(
      change(pick('error', 'both')),
      handler.map((body) => when('@e != 0', ...body)),
    ),
  ],
  [
    2,
    sequence(
      change(pick('nothing')),
      print.map((each) => when('@@rowcount = 0', each)),
    ),
  ],
);

function statements(dialect: Dialect, depth: number) {
  if (depth === 0) return list(simple, 1, 3);
  const body = statements(dialect, depth - 1);
  const test = dialect === 'mssql' ? fc.oneof(condition, state) : condition;
  const pieces = [
    [20, simple],
    [5, of('if', { test, body, other: sometimes(body) })],
    [3, of('while', { body })],
    [2, of('walk', { body })],
    [2, fc.tuple(test, handler).map(([chosen, steps]) => when(chosen, ...steps))],
    [2, briefUnit],
    [2, testedWrite],
    [dialect === 'mssql' ? 2 : 6, checkedUnit(sometimes(body))],
  ];
  if (dialect === 'mssql') {
    const step = weighted([4, write], [2, change(pick('nothing'))], [3, call], [1, simple]);
    pieces.push([7, of('try', { body, other: body })], [10, tryUnit(step)]);
  }
  return list(weighted(...pieces), 1, 3);
}

/** The commonest real procedure: it calls no other, and is one transaction. */
function leaf(dialect: Dialect) {
  const checked = checkedUnit(pick([]));
  const tried = tryUnit(weighted([3, write], [3, change(pick('nothing'))], [1, simple]));
  const unit = dialect === 'mssql' ? weighted([3, tried], [1, checked]) : checked;
  return sequence(
    list(weighted([2, pick({ kind: 'xact_abort', text: 'on' })], [1, write]), 0, 1),
    weighted([6, unit], [2, list(briefUnit, 1, 2)], [1, of('while', { body: sequence(unit) })]),
    weighted([2, pick([])], [1, statements(dialect, 1)]),
  );
}

function bodies(dialect: Dialect) {
  const [deep, shallow] = [statements(dialect, 2), statements(dialect, 1)];
  const [first, last] = [1, PROCEDURES].map((offset) => ({ kind: 'call', offset }));
  const caught = { kind: 'try', body: [first], other: [{ kind: 'show' }, when('@@trancount > 0', ROLLBACK)] };
  const aroundLeaf = weighted(
    [4, pick(last)],
    [2, write],
    [1, of('begin')],
    [1, of('show')],
    [1, of('show variables')],
  );
  return fc.oneof(
    fc.tuple(deep, deep, shallow, shallow),
    fc.tuple(list(pick(first, dialect === 'mssql' ? caught : first), 1, 2), deep, shallow, leaf(dialect)),
    fc.tuple(sequence(shallow, pick(last), shallow), shallow, shallow, leaf(dialect)),
    fc.tuple(sequence(list(aroundLeaf, 1, 3), pick(last)), pick([]), pick([]), leaf(dialect)),
  );
}

const trigger = fc.record({
  event: pick('insert', 'insert', 'update', 'delete'),
  body: list(
    weighted([3, of('log')], [1, print], ...['complain', 'refuse', 'undo all'].map((kind) => [1, of(kind, { key })])),
    1,
    3,
  ),
});

const clientCall = fc.record({
  procedure: pick(1, 1, 2, PROCEDURES, PROCEDURES),
  inTransaction: pick(false, false, true),
  listens: fc.boolean(),
});

/** A program with every feature would meet no optimisation's precondition, so each leaves some of these out. */
const FEATURES = [
  ['stash', 'show stash', 'remember'],
  ['walk', 'open', 'fetch'],
  ['create table', 'create sequence'],
  ['goto', 'label'],
  ['save'],
  ['fatal', 'throw'],
  ['show variables'],
];
const ONLY_MSSQL = ['try', 'throw', 'rethrow', 'xact_abort', 'remember', 'create sequence'];
const isOf = (dialect: Dialect, kind: string) => dialect === 'mssql' || !ONLY_MSSQL.includes(kind);

function arbitrary(dialect: Dialect) {
  const types = Object.keys(OUTPUT_TYPES).filter((type) => (OUTPUT_TYPES[type].only ?? dialect) === dialect);
  return fc.record({
    errors: pick('abort', 'continue'),
    bodies: bodies(dialect),
    calls: list(clientCall, 2, 4),
    trigger: weighted([2, pick(undefined)], [1, trigger]),
    output: fc.oneof(pick(undefined), pick(...types)),
    // Beside other writes, nothing would show that the converter takes one kind to be harmless.
    onlyWrite: weighted(
      [3, pick(undefined)],
      [1, pick(...WRITES.filter((kind) => kind !== 'insert' && isOf(dialect, kind)))],
    ),
    unused: fc.subarray(FEATURES, { maxLength: FEATURES.length - 2 }),
  });
}

const ARBITRARIES = { sybase: arbitrary('sybase'), mssql: arbitrary('mssql') };

export const KINDS = CALLERS.flatMap((caller) =>
  (['sybase', 'mssql'] as const).map((dialect) => ({ dialect, caller })),
);

export const kindOf = (seed: number) => KINDS[seed % KINDS.length];

export function randomProgram(seed: number): Program {
  const { dialect, caller } = kindOf(seed);
  const [{ unused, onlyWrite, ...parts }] = fc.sample(ARBITRARIES[dialect], { seed, numRuns: 1, unbiased: true });
  const narrowed = (each: Statement) => [
    onlyWrite && WRITES.includes(each.kind) ? { key: 0, ...each, kind: onlyWrite } : each,
  ];
  const banned = unused.filter((kinds) => !kinds.includes(onlyWrite)).flat();
  return tidy({ ...parts, bodies: parts.bodies.map((body) => rewrite(body, narrowed)), dialect, caller }, banned);
}

/** Drops what the source server would not compile, and gives each new object a name of its own. */
export function tidy(program: Program, unused: string[] = []): Program {
  const { dialect, output, caller } = program;
  const banned = [...unused, ...(output ? [] : ['assign'])];
  let objects = 0;

  const tidyBody = (body: Statement[], index: number) => {
    const labels = new Set();
    const fits = ({ kind, name, offset }: Statement, inside: string[]) => {
      if (banned.includes(kind) || !isOf(dialect, kind)) return false;
      if (kind === 'call') return index + offset <= PROCEDURES;
      if (kind === 'rethrow') return inside.includes('catch');
      if (kind === 'break') return inside.includes('while') || inside.includes('walk');
      if (kind === 'continue') return inside.findLast((each) => each === 'while' || each === 'walk') === 'while';
      // Sybase declares a batch's cursor in a batch of its own.
      if (['walk', 'open', 'fetch'].includes(kind)) return index > 0 && !inside.includes('walk');
      if (kind !== 'label') return true;
      return inside.every((each) => each === 'if' || each === 'while') && !labels.has(name) && labels.add(name);
    };
    const named = (each: Statement) => (each.kind.startsWith('create') ? { ...each, name: `made${++objects}` } : each);
    const fitting = rewrite(body, (each, inside) => (fits(each, inside) ? [named(each)] : []));
    const jumping = rewrite(fitting, (each) => (each.kind !== 'goto' || labels.has(each.name) ? [each] : []));
    return withoutStrayTests(jumping);
  };

  const isClient = caller === 'client';
  return {
    ...program,
    bodies: program.bodies.map((body, index) => (isClient && index === 0 ? [] : tidyBody(body, index))),
    calls: isClient ? program.calls : [],
  };
}

/** Replaces each statement, parents first. `inside` has the kinds of the statements around it. */
function rewrite(statements: Statement[], replace, inside: string[] = []): Statement[] {
  return statements
    .flatMap((each) => replace(each, inside))
    .map((each) => ({
      ...each,
      body: each.body && rewrite(each.body, replace, [...inside, each.kind]),
      other: each.other && rewrite(each.other, replace, [...inside, each.kind === 'try' ? 'catch' : each.kind]),
    }));
}

/** The manuals say what `@@error` and `@@rowcount` are after a write, but not after every other statement. */
function withoutStrayTests(statements: Statement[]): Statement[] {
  return statements
    .filter(({ test }, at) => !/@@(error|rowcount)/.test(test ?? '') || statements[at - 1]?.copies === 'nothing')
    .map((each) => ({
      ...each,
      body: each.body && withoutStrayTests(each.body),
      other: each.other && withoutStrayTests(each.other),
    }));
}

export function contains(statements: Statement[] = [], test: (statement: Statement) => boolean): boolean {
  return statements.some((each) => test(each) || contains(each.body, test) || contains(each.other, test));
}

export const uses = (statements: Statement[], ...kinds: string[]) =>
  contains(statements, ({ kind }) => kinds.includes(kind));
