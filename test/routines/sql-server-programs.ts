import fc from 'fast-check';

/** Random programs of TRY, CATCH and transactions: a batch, and procedures that call only later ones. */

const PROCEDURES = 3;
const FUEL = 3;
/** If the program has a trigger, these keys make it act. */
const [THROWS, ROLLS_BACK] = [5, 6];

const TRIGGER = `create trigger refuses on t after insert as
if exists (select * from inserted where n = ${THROWS}) throw 50002, 'refused', 1;
if exists (select * from inserted where n = ${ROLLS_BACK}) rollback
go
`;

const CONDITIONS = {
  '@@trancount > 0': (server) => server.trancount > 0,
  '@@trancount = 0': (server) => server.trancount === 0,
  'xact_state() <> 0': (server) => server.state !== 0,
  'xact_state() = 1': (server) => server.state === 1,
  'xact_state() = -1': (server) => server.state === -1,
  '@fuel % 2 = 0': (_, frame) => frame.fuel % 2 === 0,
};

const of = (kind, fields = {}) => fc.record({ kind: fc.constant(kind), ...fields });
const weighted = (...pairs) => fc.oneof(...pairs.map(([weight, arbitrary]) => ({ weight, arbitrary })));

const insert = of('insert', { key: fc.integer({ min: 0, max: ROLLS_BACK }) });
const call = of('call', { offset: fc.integer({ min: 1, max: PROCEDURES }) });
const simple = weighted(
  [8, insert],
  [4, of('show')],
  [4, call],
  [2, of('begin')],
  [2, of('commit')],
  [2, of('rollback', { name: fc.constantFrom('', '', 'a') })],
  ...['save', 'raiserror', 'throw', 'rethrow', 'convert', 'abort', 'relent', 'return', 'break', 'continue'].map(
    (kind) => [1, of(kind)],
  ),
);

const when = (test, ...then) => ({ kind: 'if', test, then });
const ROLLBACK = { kind: 'rollback', name: '' };

/** The shape of real code, which takes other paths through the converter than chance would. */
const usual = (step) =>
  fc
    .tuple(
      fc.array(step, { minLength: 1, maxLength: 3 }),
      fc.constantFrom(
        [when('@@trancount > 0', ROLLBACK)],
        [when('xact_state() <> 0', ROLLBACK)],
        [when('xact_state() = -1', ROLLBACK), when('xact_state() = 1', { kind: 'commit' })],
      ),
      fc.array(weighted([1, insert], [1, of('show')], [2, of('rethrow')], [1, of('raiserror')], [1, call]), {
        maxLength: 2,
      }),
    )
    .map(([work, undo, rest]) => ({
      kind: 'try',
      body: [{ kind: 'begin' }, ...work, { kind: 'commit' }],
      handler: [...undo, ...rest],
    }));

function statements(depth) {
  if (depth === 0) return fc.array(simple, { minLength: 1, maxLength: 3 });
  const body = statements(depth - 1);
  return fc.array(
    weighted(
      [6, simple],
      [2, of('if', { test: fc.constantFrom(...Object.keys(CONDITIONS)), then: body })],
      [1, of('while', { body })],
      [3, of('try', { body, handler: body })],
      [4, usual(weighted([4, insert], [3, call], [1, simple]))],
    ),
    { minLength: 1, maxLength: 3 },
  );
}

/** Drops what would not compile. */
function tidy(list, index, inLoop = false, inCatch = false) {
  const fits = ({ kind, offset }) =>
    kind === 'call'
      ? index + offset <= PROCEDURES
      : kind === 'rethrow'
        ? inCatch
        : inLoop || !['break', 'continue'].includes(kind);
  return list.filter(fits).map(({ then, body, handler, ...rest }) => ({
    ...rest,
    then: then && tidy(then, index, inLoop, inCatch),
    body: body && tidy(body, index, inLoop || rest.kind === 'while', inCatch),
    handler: handler && tidy(handler, index, inLoop, true),
  }));
}

const FIRST = { kind: 'call', offset: 1 };
const callsOnly = fc.array(
  fc.constantFrom(FIRST, {
    kind: 'try',
    body: [FIRST],
    handler: [{ kind: 'show' }, when('@@trancount > 0', ROLLBACK)],
  }),
  { minLength: 1, maxLength: 2 },
);

/** With no TRY above it, a procedure that calls no other keeps no state until something fails. */
const leafOnly = fc
  .tuple(
    fc.array(weighted([2, of('abort')], [1, of('relent')], [1, insert]), { maxLength: 2 }),
    usual(weighted([6, insert], [1, simple])),
    statements(1),
    fc.boolean(),
  )
  .chain(([first, unit, rest, goesOn]) =>
    fc
      .array(
        weighted(
          [3, fc.constant({ kind: 'call', offset: PROCEDURES })],
          [2, insert],
          [1, of('begin')],
          [1, of('show')],
        ),
        { minLength: 2, maxLength: 4 },
      )
      .map((batch) => [batch, [], [], [...first, unit, ...(goesOn ? rest : [])]]),
  );

/** Element 0 is the batch. */
export const program = fc
  .oneof(fc.tuple(fc.oneof(statements(2), callsOnly), statements(2), statements(1), statements(1)), leafOnly)
  .map((bodies) => bodies.map((body, index) => tidy(body, index)));

const SHOW = 'xact_state(), @@trancount, isnull(error_number(), 0), isnull(sum(power(2, n)), 0) from t';
const CHECKED = '; set @e = @@error';

function print(list, index) {
  const inner = (body) => `\n${print(body, index) || 'set @e = 0;'}\n`;
  const one = ({ kind, key, offset, name, test, then, body, handler }) =>
    ({
      insert: `insert t values (${key})${CHECKED}`,
      show: `select ${index}, ${SHOW}`,
      call: `exec p${index + offset}`,
      begin: 'begin tran',
      rollback: `rollback tran ${name}`,
      save: 'if xact_state() = 1 save tran a',
      raiserror: "raiserror ('raised', 16, 1)",
      throw: "throw 50001, 'thrown', 1",
      rethrow: 'throw',
      convert: `set @e = cast(@word as int)${CHECKED}`,
      abort: 'set xact_abort on',
      relent: 'set xact_abort off',
      if: then && `if ${test} begin${inner(then)}end`,
      while: body && `while @fuel > 0 begin set @fuel -= 1;${inner(body)}end`,
      try: handler && `begin try${inner(body)}end try begin catch${inner(handler)}end catch`,
    })[kind] ?? kind;
  return list.map((statement) => `${one(statement)};`).join('\n');
}

export function sourceOf(bodies, hasTrigger) {
  const start = `declare @e int, @word char(1) = 'x', @fuel int = ${FUEL};\n`;
  const [batch, ...procedures] = bodies.map((body, index) => `${start}${print(body, index)}\ngo\n`);
  const definitions = procedures.map((text, at) => `create procedure p${at + 1} as\n${text}`).reverse();
  return `create table t (n int primary key)\ngo\n${hasTrigger ? TRIGGER : ''}${definitions.join('')}${batch}select -1, ${SHOW}\ngo\n`;
}

/**
 * SQL Server's rules for these programs, written from its documentation with no use of the converter. `limits` names
 * each documented limit that a run met, after which the converted code may differ.
 */
export class Server {
  events = [];
  limits = new Set<string>();
  trancount = 0;
  private rows = new Set<number>();
  private marks = [];
  private isDoomed = false;
  private abortsAll = false;
  private tries = 0;
  private caught = 0;
  /** The depth of the routine whose mark a callee has rolled back to, until that callee returns to it. */
  private owed = Infinity;

  constructor(
    private readonly bodies,
    private readonly hasTrigger,
  ) {
    try {
      this.call(0, 0);
    } catch (thrown) {
      if (thrown !== 'ended') throw thrown;
    }
    if (this.isDoomed) this.events.push({ error: 3998 });
    if (this.isDoomed) this.undo(0);
    this.show(-1);
  }

  get state() {
    return this.trancount === 0 ? 0 : this.isDoomed ? -1 : 1;
  }

  private total(rows = this.rows) {
    return [...rows].reduce((sum, n) => sum + 2 ** n, 0);
  }

  private show(index) {
    this.events.push({ rows: [index, this.state, this.trancount, this.caught, this.total()] });
  }

  private call(index, depth) {
    const { trancount, abortsAll } = this;
    const before = this.total();
    try {
      this.run(this.bodies[index], { index, depth, fuel: FUEL });
      if (depth > 0 && this.trancount !== trancount) this.fail(266, 'nothing', depth);
    } finally {
      this.abortsAll = abortsAll;
      if (this.owed >= depth - 1) this.owed = Infinity;
      for (const mark of this.marks.filter((each) => each.depth === depth && depth > 0)) {
        mark.depth--;
        if (mark !== this.marks[0]) mark.limit = 'savepoint-of-callee';
        else if (trancount > 0 || this.total(mark.rows) !== before) mark.limit = 'transaction-left-open';
      }
    }
  }

  /** Gives `break`, `continue` or `return`, if one of them ends the list. */
  private run(list, frame) {
    for (const statement of list) {
      const jump = this.execute(statement, frame);
      if (jump) return jump;
    }
    return undefined;
  }

  private fail(number, ends, depth) {
    if (this.tries > 0) {
      this.isDoomed ||= this.trancount > 0 && (ends === 'transaction' || this.abortsAll);
      throw { number };
    }
    this.events.push({ error: number });
    const endsAll = ends === 'transaction' || (this.abortsAll && ends !== 'nothing');
    if (endsAll && depth > 0) this.limits.add('unchecked-error');
    if (endsAll && this.trancount > 0) this.undo(0);
    if (endsAll || ends === 'batch') throw 'ended';
  }

  private undo(place) {
    const mark = this.marks[place];
    if (mark.limit) this.limits.add(mark.limit);
    this.rows = new Set(mark.rows);
    this.marks = this.marks.slice(0, place === 0 ? 0 : place + 1);
    if (place === 0) [this.trancount, this.isDoomed] = [0, false];
  }

  private execute({ kind, key, offset, name, test, then, body, handler }, frame) {
    const { depth } = frame;
    if ((kind === 'insert' || kind === 'show') && this.owed < depth) this.limits.add('work-after-rollback');
    switch (kind) {
      case 'insert':
        if (this.isDoomed) return this.fail(3930, 'transaction', depth);
        if (this.hasTrigger && key === THROWS) return this.fail(50002, 'transaction', depth);
        if (this.hasTrigger && key === ROLLS_BACK) {
          if (this.trancount > 0) this.rollBack('', depth);
          return this.fail(3609, 'transaction', depth);
        }
        return this.rows.has(key) ? this.fail(2627, 'statement', depth) : void this.rows.add(key);
      case 'show':
        return this.show(frame.index);
      case 'call':
        return this.call(frame.index + offset, depth + 1);
      case 'begin':
        return void (this.trancount++ === 0 && (this.marks = [{ rows: new Set(this.rows), depth }]));
      case 'save':
        return void (this.state === 1 && this.marks.push({ rows: new Set(this.rows), depth }));
      case 'commit':
        if (this.state !== 1)
          return this.isDoomed ? this.fail(3930, 'transaction', depth) : this.fail(3902, 'statement', depth);
        return void (--this.trancount === 0 && (this.marks = []));
      case 'rollback':
        return this.rollBack(name, depth);
      case 'raiserror':
        return this.fail(50000, 'nothing', depth);
      case 'throw':
      case 'rethrow':
        return this.fail(kind === 'throw' ? 50001 : this.caught, 'batch', depth);
      case 'convert':
        return this.fail(245, 'transaction', depth);
      case 'abort':
      case 'relent':
        return void (this.abortsAll = kind === 'abort');
      case 'if':
        return CONDITIONS[test](this, frame) ? this.run(then, frame) : undefined;
      case 'while':
        return this.loop(body, frame);
      case 'try':
        return this.attempt(body, handler, frame);
      default:
        return kind;
    }
  }

  private rollBack(name, depth) {
    if (this.trancount === 0) return this.fail(3903, 'statement', depth);
    const place = name === '' ? 0 : this.marks.length - 1;
    // Converted code forgets a savepoint when its procedure returns.
    if (name !== '' && this.marks[place].limit === 'savepoint-of-callee') this.limits.add('savepoint-of-callee');
    if (name !== '' && place === 0) return this.fail(6401, 'statement', depth);
    if (name !== '' && this.isDoomed) return this.fail(3931, 'transaction', depth);
    if (this.marks[place].depth < depth) this.owed = Math.min(this.owed, this.marks[place].depth);
    return this.undo(place);
  }

  private loop(body, frame) {
    while (frame.fuel > 0) {
      frame.fuel--;
      const jump = this.run(body, frame);
      if (jump === 'break' || jump === 'return') return jump === 'return' ? jump : undefined;
    }
    return undefined;
  }

  private attempt(body, handler, frame) {
    const { tries, caught } = this;
    try {
      this.tries++;
      return this.run(body, frame);
    } catch (thrown) {
      if (thrown.number === undefined) throw thrown;
      [this.tries, this.caught] = [tries, thrown.number];
      return this.run(handler, frame);
    } finally {
      [this.tries, this.caught] = [tries, caught];
    }
  }
}
