import { type Address, currentAddress, filtersOf, isFiltered, link, onAddress } from './address';
import { ObjectBrowser } from './browser';
import { button, figure, h } from './dom';
import { Estate, type Item } from './estate';
import { Filters } from './filters';
import { rememberFocus, restoreFocus } from './focus';
import { missingObjects } from './missing';
import type { Report } from './model';
import { overview } from './overview';
import { progress } from './progress';
import { find } from './search';
import { workList } from './work-list';

const estate = new Estate(JSON.parse(document.getElementById('report')?.textContent ?? '') as Report);
const filters = new Filters(estate);
const browser = new ObjectBrowser(estate, filters);
const main = h('main', { id: 'main' });
const workBar = h('div', { class: 'bar-of-filters' }, button('action', 'Print', print.bind(window)));
const workRows = h('div', { id: 'work' });
const work = h('div', { class: 'sheet' }, workBar, workRows);
/** The whole work list, while it is being printed. */
const paper = h('div', { id: 'paper' });

const tab = (title: string, count?: number): HTMLAnchorElement =>
  h('a', {}, title, count !== undefined && h('small', {}, figure(count)));
const tabs = new Map([
  [undefined, tab('Overview')],
  ['objects', tab('Objects', estate.items.length)],
  ['work', tab('Work list', estate.items.filter(({ status }) => status !== 'converted').length)],
  ['missing', tab('Missing', estate.missing.length)],
  ['progress', tab('Progress')],
]);

let found: { readonly filters: string; readonly items: readonly Item[] } = { filters: '', items: [] };

async function show(isNewEntry: boolean): Promise<void> {
  const address = currentAddress();
  const [spot, wasInPicture] = [history.state as unknown, document.activeElement?.closest('#graph')];
  for (const [view, each] of tabs) {
    each.ariaCurrent = String(view === address.view);
    each.href = link({ ...address, view });
  }
  filters.show(address);
  const wanted = link(filtersOf(address));
  if (wanted !== found.filters) {
    const items = await find(estate, address);
    if (address !== currentAddress()) return;
    found = { filters: wanted, items };
  }
  await showView(address);
  if (address !== currentAddress()) return;
  const name = address.view === 'objects' ? estate.at(address.object)?.name : undefined;
  document.title = `${name === undefined ? '' : `${name} · `}${estate.report.project}: tsql2pg report`;
  if (isNewEntry)
    restoreFocus(spot, [...(wasInPicture ? ['#graph[open] #centre'] : []), ...(address.object ? [] : ['#list']), 'h1']);
}

async function showView(address: Address): Promise<void> {
  const open = (view: HTMLElement): void => {
    if (view.isConnected) return;
    main.replaceChildren(view);
    main.scrollTop = 0;
  };
  switch (address.view) {
    case 'objects':
      open(browser.element);
      return browser.show(address, found.items);
    case 'work':
      open(work);
      if (filters.element.parentNode !== workBar) workBar.prepend(filters.element);
      return workRows.replaceChildren(workList(estate, address, found.items, false));
    case 'missing':
      return open(missingObjects(estate));
    case 'progress':
      return open(progress(estate));
    default:
      return open(overview(estate));
  }
}

/** On screen only a part of each list and listing exists. Beside an object, the list is printed if it was asked for. */
function prepareToPrint(): void {
  const address = currentAddress();
  const hasObject = address.view === 'objects' && address.object !== undefined;
  const hasList = address.view === 'work' || (address.view === 'objects' && (isFiltered(address) || !hasObject));
  if (hasList) paper.replaceChildren(workList(estate, address, found.items, true));
  main.classList.toggle('unprinted', hasList && !hasObject);
  if (hasObject) browser.prepareToPrint();
  if (!hasList || hasObject)
    for (const more of main.querySelectorAll<HTMLElement>('.more[aria-expanded=false]')) more.click();
}

const { project } = estate.report;
document.body.prepend(
  h(
    'nav',
    { id: 'tabs' },
    h('b', { id: 'project', title: project }, project),
    [...tabs.values()],
    h('small', {}, 'tsql2pg'),
  ),
  paper,
  main,
);
addEventListener('beforeprint', prepareToPrint);
addEventListener('afterprint', () => paper.replaceChildren());
addEventListener('keydown', (event) => {
  if (
    event.key !== '/' ||
    event.ctrlKey ||
    event.metaKey ||
    event.target === filters.search ||
    !filters.element.isConnected
  )
    return;
  event.preventDefault();
  filters.search.select();
});
rememberFocus();
onAddress((isNewEntry) => void show(isNewEntry));
void show(true);
