import { objectsLink } from './address';
import { badge, card, type Child, counted, fewOf, figure, h, heading, section, table } from './dom';
import type { Estate, Item } from './estate';
import { describeChange } from './findings';
import { linksTo, linkTo } from './links';
import type { Change, Exercise, Progress } from './model';

export function progress(estate: Estate): HTMLElement {
  const { progress, exercisedBy } = estate.report;
  const hint = (...text: Child[]): Child => h('p', { class: 'quiet' }, text);
  return h(
    'div',
    { class: 'sheet' },
    heading('Progress'),
    progress && section(`Since ${progress.since}`, 'since', changes(estate, progress)),
    section('What can move first', 'ready', groups(estate)),
    obstacles(estate),
    exercisedBy !== undefined && section(`Exercised by ${exercisedBy}`, 'exercised', exercised(estate)),
    !progress &&
      hint(
        'To see what is new, settled and changed, convert with ',
        h('code', {}, '--since'),
        ' and an earlier report.json.',
      ),
    exercisedBy === undefined &&
      hint('To see which routines a script exercises, run ', h('code', {}, 'compare -o'), '.'),
  );
}

function changes({ items }: Estate, { summary, gone, isUneven }: Progress): Child {
  const withChange = (kind: Change['kind']): Item[] => items.filter(({ change }) => change?.kind === kind);
  const [settled, added, changed] = [withChange('settled'), withChange('new'), withChange('changed')];
  const totals = (['converted', 'review', 'manual'] as const).map(
    (status) =>
      `${status} ${figure(summary[status])} → ${figure(items.filter((item) => item.status === status).length)}`,
  );
  const rows = [
    ...[...settled, ...changed, ...added].map((item) => (): Child[] => [
      linkTo(item),
      item.kind,
      item.change && badge(item.change.kind),
      badge(item.status),
      item.change && describeChange(item.change, item.status),
    ]),
    ...gone.map(({ name, kind, status }) => (): Child[] => [
      h('span', { class: 'name' }, name),
      kind,
      badge('gone'),
      '',
      `was ${status}`,
    ]),
  ];
  return [
    h('p', { id: 'totals' }, totals.join(' · ')),
    isUneven &&
      h(
        'p',
        { class: 'remark review' },
        'Only one of the two reports is from verify, so its findings count as changes.',
      ),
    h(
      'div',
      { class: 'cards' },
      card(
        'settled',
        objectsLink({ only: 'settled' }),
        settled.length,
        'Settled',
        'Needed work, and are now converted',
      ),
      card('changed', objectsLink({ only: 'changed' }), changed.length, 'Changed', 'In status, causes or source'),
      card('new', objectsLink({ only: 'new' }), added.length, 'New', 'Not in the earlier report'),
      card('gone', undefined, gone.length, 'Gone', 'Only in the earlier report'),
    ),
    rows.length > 0 &&
      fewOf(rows, 10, (few) =>
        table(
          ['Object', 'Kind', 'Change', 'Status', 'How'],
          few.map((row) => row()),
        ),
      ),
  ];
}

function groups(estate: Estate): Child {
  const { items, readiness } = estate;
  const ready = items.filter(({ id }) => readiness.isReady(id));
  const alone = ready.filter(({ id }) => !readiness.groupOf(id));
  const row = (ids: readonly number[]): Child[] => {
    const members = estate.withIds(ids);
    const href = objectsLink({ group: members[0]?.address });
    const outside = new Set(members.flatMap(({ usedBy }) => usedBy.filter(({ id }) => !readiness.isReady(id))));
    return [
      h('a', { class: 'name', href }, members[0]?.name),
      kindsOf(members),
      kindsOf(estate.withIds(readiness.neededFor(ids)).filter(({ id }) => readiness.groupOf(id) !== ids)),
      figure(members.filter(({ status }) => status === 'review').length),
      figure(outside.size),
    ];
  };
  return [
    h(
      'p',
      {},
      h('a', { href: objectsLink({ only: 'ready' }) }, `${figure(ready.length)} of ${counted(items.length, 'object')}`),
      ' can move now: nothing that they use, call or fire is manual or missing. Routines that call each other are a group, named after its most called.',
    ),
    readiness.groups.length > 0 &&
      fewOf(readiness.groups, 8, (few) =>
        table(['Group', 'Routines', 'They need', 'To review', 'Users that must wait'], few.map(row)),
      ),
    alone.length > 0 && h('p', { class: 'quiet' }, `In no group: ${kindsOf(alone)}.`),
  ];
}

function kindsOf(items: readonly Item[]): string {
  const counts = new Map<string, number>();
  for (const { kind } of items) counts.set(kind, (counts.get(kind) ?? 0) + 1);
  const plural = (kind: string, count: number): string => (count > 1 && /(ch|x)$/.test(kind) ? `${kind}e` : kind);
  return [...counts]
    .sort((a, b) => b[1] - a[1])
    .map(([kind, count]) => counted(count, plural(kind, count)))
    .join(', ');
}

function obstacles(estate: Estate): Child {
  const worst = estate.readiness.worstObstacles();
  const row = ([id, held]: readonly [number, number]): Child[] =>
    estate.withIds([id]).flatMap((item) => {
      const lacks = estate.lackedBy(item).map(({ name }) => `lacks ${name}`);
      const causes = item.diagnostics.filter(({ level }) => level === 'manual').map(({ code }) => code);
      return [
        linkTo(item),
        h('a', { href: objectsLink({ waits: item.address }) }, figure(held)),
        item.kind,
        [...new Set([...causes, ...lacks])].join(', '),
      ];
    });
  return (
    worst.length > 0 &&
    section(
      'What the rest waits for',
      'obstacles',
      fewOf(worst, 8, (few) => table(['Object', 'Holds back', 'Kind', 'Why'], few.map(row))),
    )
  );
}

function exercised({ items }: Estate): Child {
  const withState = (state: Exercise): Item[] => items.filter(({ exercise }) => exercise === state);
  const stateCard = (state: Exercise, title: string, meaning: string): Child =>
    card(state.replace(' ', '-'), objectsLink({ only: state }), withState(state).length, title, meaning);
  const untried = withState('not exercised');
  return [
    h(
      'div',
      { class: 'cards' },
      stateCard('exercised', 'Exercised', 'Entered at least once'),
      stateCard('not exercised', 'Not exercised', 'The comparison says nothing of these'),
      withState('not counted').length > 0 &&
        stateCard('not counted', 'Not counted', 'PostgreSQL inlines functions in SQL'),
    ),
    untried.length > 0 && h('p', {}, 'Not exercised: ', linksTo(untried, 20, objectsLink({ only: 'not exercised' }))),
  ];
}
