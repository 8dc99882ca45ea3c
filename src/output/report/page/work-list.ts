import { type Address, isFiltered, objectLink } from './address';
import { badge, breakable, type Child, counted, fewOf, h, heading, prose, table } from './dom';
import type { Estate, Item } from './estate';
import { describeFilters } from './filters';
import { blocks, folded, placesOf, rankOf } from './findings';
import { linkTo } from './links';

/** More rows than this are slow to lay out, so the screen has them only on request. Paper has them all. */
const ON_SCREEN = 100;

/** The objects with their causes, the manual ones first. Without a filter, it is those that need work. */
export function workList(estate: Estate, address: Address, matches: readonly Item[], isWhole: boolean): HTMLElement {
  const filters = isFiltered(address) ? address : { status: 'open' };
  const items = matches
    .filter(({ status }) => filters === address || status !== 'converted')
    .sort((a, b) => rankOf(a.status) - rankOf(b.status));
  const rows = (some: readonly Item[]): Child =>
    table(
      ['Object', 'Status', 'Causes'],
      some.map((item) => row(estate, item, address.cause)),
    );
  return h(
    'div',
    { class: 'work' },
    h(
      'header',
      {},
      heading(`${estate.report.project}: ${counted(items.length, 'object')}`),
      h('span', { class: 'quiet' }, describeFilters(filters)),
    ),
    items.length === 0
      ? h('p', {}, filters === address ? 'No object matches.' : 'No object needs work.')
      : fewOf(items, isWhole ? Infinity : ON_SCREEN, rows),
  );
}

function row(estate: Estate, item: Item, cause: string | undefined): Child[] {
  const findings = folded(item.diagnostics.filter((finding) => blocks(finding) || finding.code === cause));
  const causes = [...new Set(findings.map(([{ code }]) => code))].map((code) => {
    const own = findings.filter(([first]) => first.code === code);
    return h(
      'div',
      { class: `cause ${own[0]?.[0].level ?? ''}` },
      h('b', {}, prose(estate.titleOf(code))),
      h('code', { class: 'code' }, code),
      own.map((alike) => {
        const [{ file, line, message }] = alike;
        return h(
          'div',
          {},
          h('a', { href: objectLink(item, `${file}:${line}`) }, placesOf(alike, item.file)),
          ': ',
          message,
        );
      }),
    );
  });
  const place = h(
    'small',
    { class: 'path', title: item.file },
    `${item.kind} · `,
    breakable(`${estate.shortPath(item.file)}:${item.line}`),
  );
  return [[linkTo(item), h('br'), place], badge(item.status), causes];
}
