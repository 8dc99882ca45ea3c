import fc from 'fast-check';

/** Random programs of control flow and transactions: a batch, and procedures that call only later ones. */

export const PROCEDURES = 3;
/** Each pass of a loop, and each goto, uses one unit, so every program ends. */
export const FUEL = 5;

export const CONDITIONS = {
  '@e != 0': (frame) => frame.e !== 0,
  '@rc != 0': (frame) => frame.rc !== 0,
  '@e != 0 or @rc != 0': (frame) => frame.e !== 0 || frame.rc !== 0,
  '@@trancount > 0': (_, server) => server.trancount > 0,
  '@@trancount = 0': (_, server) => server.trancount === 0,
  '@fuel % 2 = 0': (frame) => frame.fuel % 2 === 0,
  '@fuel % 2 = 1': (frame) => frame.fuel % 2 === 1,
};

const condition = fc.constantFrom(...Object.keys(CONDITIONS));
const of = (kind, fields = {}) => fc.record({ kind: fc.constant(kind), ...fields });
const weighted = (...pairs) => fc.oneof(...pairs.map(([weight, arbitrary]) => ({ weight, arbitrary })));

const insert = of('insert', { key: fc.integer({ min: 0, max: 9 }) });
const exit = of('return', { status: fc.constantFrom(0, 1, 2, null) });
const rollback = of('rollback', { name: fc.constantFrom(null, null, null, 'outer_t', 'a', 'b') });
const simple = weighted(
  [8, insert],
  [3, of('show')],
  [3, of('begin', { name: fc.constantFrom(null, 'outer_t') })],
  [2, of('commit')],
  [3, rollback],
  [2, of('save', { name: fc.constantFrom('a', 'a', 'b') })],
  [3, of('call', { offset: fc.integer({ min: 1, max: PROCEDURES }) })],
  [1, of('raiserror')],
  [1, exit],
  [2, of('goto', { label: fc.nat(2) })],
  [2, of('label', { label: fc.nat(2) })],
  [1, of('break')],
  [1, of('continue')],
);

function statements(depth) {
  if (depth === 0) return fc.array(simple, { minLength: 1, maxLength: 3 });
  const body = statements(depth - 1);
  // The shapes of real code, which take other paths through the converter than chance would.
  const check = fc
    .tuple(condition, rollback, fc.array(insert, { maxLength: 1 }), exit)
    .map(([test, undo, log, leave]) => [{ kind: 'if', test, then: [undo, ...log, leave], otherwise: [] }]);
  const unit = fc
    .tuple(fc.array(fc.tuple(insert, check), { maxLength: 3 }), body, fc.boolean())
    .map(([steps, rest, same]) => [
      { kind: 'begin', name: 'outer_t' },
      ...steps.flatMap(([change, own]) => [change, ...(same ? steps[0][1] : own)]),
      ...rest,
      { kind: 'commit' },
    ]);
  const piece = weighted(
    [10, simple.map((one) => [one])],
    [3, of('if', { test: condition, then: body, otherwise: fc.oneof(fc.constant([]), body) }).map((one) => [one])],
    [2, of('while', { body }).map((one) => [one])],
    [1, check],
    [3, unit],
  );
  return fc.array(piece, { minLength: 1, maxLength: 4 }).map((pieces) => pieces.flat());
}

/** The commonest real procedure: it calls no other, and each of its statements has a check of its own. */
const checkedLeaf = (() => {
  const failure = fc
    .tuple(
      fc.constantFrom('@e != 0', '@e != 0', '@e != 0', '@fuel % 2 = 1', '@fuel % 2 = 0'),
      fc.array(fc.oneof(of('raiserror'), of('show')), { maxLength: 1 }),
      weighted([6, of('rollback', { name: fc.constantFrom(null, null, 'outer_t') })], [1, of('commit')]),
      fc.array(fc.oneof(insert, of('raiserror')), { maxLength: 1 }),
      weighted([6, exit.map((one) => [one])], [1, fc.constant([])]),
    )
    .map(([test, before, end, after, leave]) => ({
      kind: 'if',
      test,
      then: [...before, end, ...after, ...leave],
      otherwise: [],
    }));
  const usual = exit.map((leave) => ({
    kind: 'if',
    test: '@e != 0',
    then: [{ kind: 'rollback', name: null }, leave],
    otherwise: [],
  }));
  const step = weighted(
    [5, fc.tuple(insert, usual)],
    [4, fc.tuple(insert, failure)],
    [1, fc.tuple(insert)],
    [1, fc.tuple(failure)],
  );
  const unit = fc
    .array(step, { minLength: 1, maxLength: 4 })
    .map((steps) => [{ kind: 'begin', name: 'outer_t' }, ...steps.flat(), { kind: 'commit' }]);
  return fc
    .array(weighted([4, unit], [1, fc.tuple(insert)], [1, fc.tuple(of('while', { body: unit }))]), {
      minLength: 1,
      maxLength: 2,
    })
    .map((pieces) => pieces.flat());
})();

const callLeaf = fc.constant({ kind: 'call', offset: PROCEDURES });

/** Drops what would not compile: a second label of one name, a goto with no label, a break outside a loop. */
function tidy(body, index) {
  const labels = new Set();
  const filter = (list, keep, inLoop = false) =>
    list
      .filter((statement) => keep(statement, inLoop))
      .map((statement) => {
        if (statement.kind === 'while') return { ...statement, body: filter(statement.body, keep, true) };
        if (statement.kind !== 'if') return statement;
        return {
          ...statement,
          then: filter(statement.then, keep, inLoop),
          otherwise: filter(statement.otherwise, keep, inLoop),
        };
      });
  const labelled = filter(body, ({ kind, label }) => kind !== 'label' || (!labels.has(label) && labels.add(label)));
  return filter(labelled, ({ kind, label, offset }, inLoop) => {
    if (kind === 'goto') return labels.has(label);
    if (kind === 'call') return index + offset <= PROCEDURES;
    return inLoop || (kind !== 'break' && kind !== 'continue');
  });
}

/** Element 0 is the batch. */
export const program = fc
  .oneof(
    fc.tuple(statements(2), statements(2), statements(1), statements(1)),
    fc.tuple(
      fc.tuple(statements(1), callLeaf, statements(1)).map((parts) => parts.flat()),
      statements(1),
      statements(1),
      checkedLeaf,
    ),
  )
  .map((bodies) => bodies.map(tidy));

function print(list, index) {
  const block = (inner) => `begin\n${print(inner, index) || 'select @fuel = @fuel'}\nend`;
  const one = (statement) => {
    const { kind, name, label } = statement;
    switch (kind) {
      case 'insert':
        return `insert t values (${statement.key})\nselect @e = @@error`;
      case 'show':
        return `select ${index}, @@trancount, isnull(sum(power(2, n)), 0) from t`;
      case 'call':
        return `exec @rc = p${index + statement.offset}\nselect @e = @@error`;
      case 'raiserror':
        return `raiserror 20001 'raised'\nselect @e = @@error`;
      case 'return':
        return statement.status === null || index === 0 ? 'return' : `return ${statement.status}`;
      case 'goto':
        return `if @fuel > 0 begin select @fuel = @fuel - 1 goto label${label} end`;
      case 'label':
        return `label${label}:`;
      case 'if':
        return `if ${statement.test} ${block(statement.then)}${statement.otherwise.length ? ` else ${block(statement.otherwise)}` : ''}`;
      case 'while':
        return `while @fuel > 0 begin\nselect @fuel = @fuel - 1\n${print(statement.body, index)}\nend`;
      case 'break':
      case 'continue':
        return kind;
      default:
        return `${kind} tran ${name ?? ''}`;
    }
  };
  return list.map(one).join('\n');
}

export function sourceOf(bodies) {
  const start = `declare @e int, @rc int, @fuel int\nselect @e = 0, @rc = 0, @fuel = ${FUEL}\n`;
  const procedures = bodies
    .map((body, index) => `create procedure p${index} as\n${start}${print(body, index)}\ngo\n`)
    .slice(1);
  return {
    definitions: `create table t (n int primary key)\ngo\n${procedures.reverse().join('')}`,
    batch: `${start}${print(bodies[0], 0)}\ngo\n`,
  };
}
