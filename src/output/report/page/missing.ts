import { objectsLink } from './address';
import { type Child, fewOf, figure, h, heading, table } from './dom';
import type { Absentee, Estate } from './estate';
import { linksTo } from './links';

export function missingObjects({ missing }: Estate): HTMLElement {
  const row = ({ name, kind, users }: Absentee): Child[] => [
    h('a', { class: 'name', href: objectsLink({ missing: name }) }, name),
    kind,
    figure(users.length),
    linksTo(users, 5, objectsLink({ missing: name })),
  ];
  const ranked = missing.toSorted((a, b) => b.users.length - a.users.length);
  return h(
    'div',
    { class: 'sheet' },
    heading('Used, but not in the input'),
    missing.length === 0
      ? h('p', {}, 'Everything that the code uses is defined.')
      : [
          h('p', { class: 'quiet' }, 'Add their definitions and convert again. Until then, their types are assumed.'),
          h(
            'section',
            { id: 'missing' },
            fewOf(ranked, 200, (rows) => table(['Name', 'Used as', 'Users', 'Used by'], rows.map(row))),
          ),
        ],
  );
}
