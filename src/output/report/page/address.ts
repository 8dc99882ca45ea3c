export const FILTERS = ['search', 'in', 'status', 'kind', 'cause', 'only', 'missing', 'group', 'waits'] as const;

/** `at` is the marked line, as `file:line`. Links from release 0.1.0 have `id`, a position in the list. */
const FIELDS = ['view', ...FILTERS, 'object', 'at', 'id'] as const;

export type Filter = (typeof FILTERS)[number];

/** What the page shows. It is kept in the URL's fragment, so that links, Back and bookmarks work. */
export type Address = { readonly [Field in (typeof FIELDS)[number]]?: string };

/** Browsers ignore a page that rewrites its URL very often, as under a held key, so the URL is not the only copy. */
let current = read();
const listeners: ((isNewEntry: boolean) => void)[] = [];

addEventListener('hashchange', () => {
  current = read();
  for (const listener of listeners) listener(true);
});

function read(): Address {
  const query = new URLSearchParams(location.hash.slice(1));
  return Object.fromEntries(FIELDS.flatMap((field) => (query.get(field) ? [[field, query.get(field)]] : [])));
}

export function currentAddress(): Address {
  return current;
}

export function onAddress(listener: (isNewEntry: boolean) => void): void {
  listeners.push(listener);
}

/** Changes the address, and gives Back nothing to undo. */
export function amend(changes: Address): void {
  current = { ...current, id: undefined, ...changes };
  remember(history.state);
  for (const listener of listeners) listener(false);
}

/** Keeps `state` with this entry of the browser's history. */
export function remember(state: unknown): void {
  try {
    history.replaceState(state, '', link(current));
  } catch {
    // Safari throws where others ignore the call. The next change makes up for it.
  }
}

export function link(address: Address): string {
  const pairs = FIELDS.flatMap((field) => (address[field] ? [[field, address[field]]] : []));
  return `#${new URLSearchParams(pairs).toString().replace(/%2F|%3A/g, decodeURIComponent)}`;
}

export function filtersOf(address: Address): Address {
  return Object.fromEntries(FILTERS.flatMap((filter) => (address[filter] ? [[filter, address[filter]]] : [])));
}

export function isFiltered(address: Address): boolean {
  return FILTERS.some((filter) => filter !== 'in' && address[filter]);
}

export function objectsLink(filters: Address): string {
  return link({ view: 'objects', ...filters });
}

/** Opens an object, and keeps the list's filters. */
export function objectLink({ address }: { readonly address: string }, at?: string): string {
  return link({ ...filtersOf(current), view: 'objects', object: address, at });
}
