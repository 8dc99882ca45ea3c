import type { Address } from './address';
import type { Estate, Item } from './estate';

/** The objects that pass an address's filters. A whole name comes first, then parts of names, then other text. */
export async function find(estate: Estate, address: Address): Promise<Item[]> {
  const passing = estate.items.filter(testOf(estate, address));
  const sought = address.search?.trim().toLowerCase() ?? '';
  if (sought === '') return passing;
  // As it stands in code: `[dbo].[Order]`, `"order"`, `public.place_order(integer)`.
  const name = sought.replace(/[[\]"]|\(.*/g, '') || sought;
  const has = (text: string): boolean => text.toLowerCase().includes(sought);
  const [whole, byName, byText]: [Item[], Item[], Item[]] = [[], [], []];
  for (const item of passing) {
    const names = spellingsOf(item, name.includes('.'));
    if (names.some((each) => each === name || each.endsWith(`.${name}`))) whole.push(item);
    else if (has(item.name) || names.some((each) => each.includes(name))) byName.push(item);
    else if (has(item.file) || item.diagnostics.some(({ code, message }) => has(code) || has(message)))
      byText.push(item);
    else if (address.in === 'code') {
      const { source, converted } = await estate.textOf(item);
      if ([...source, ...converted].some(({ text }) => has(text))) byText.push(item);
    }
  }
  return whole.concat(byName, byText);
}

/** Without a dot in it, a search is not for `dbo` or `public`, which every object has. */
function spellingsOf({ name, fullName, targets }: Item, isQualified: boolean): string[] {
  const names = isQualified
    ? [name, fullName, fullName.replace('.dbo.', '..'), ...targets]
    : [name, ...targets.map((target) => target.slice(target.indexOf('.') + 1))];
  return names.map((each) => each.toLowerCase());
}

function testOf(
  estate: Estate,
  { status, kind, cause, only, missing, group, waits }: Address,
): (item: Item) => boolean {
  const { readiness } = estate;
  const [member, obstacle] = [estate.at(group), estate.at(waits)];
  const members = member && readiness.groupOf(member.id);
  const held = obstacle && readiness.heldBy(obstacle.id);
  return (item) =>
    (!status ||
      item.status === status ||
      item.verdict === status ||
      (status === 'open' && item.status !== 'converted')) &&
    (!kind || item.kind === kind) &&
    (!cause || item.diagnostics.some(({ code }) => code === cause)) &&
    (!only || [readiness.isReady(item.id) ? 'ready' : 'waiting', item.change?.kind, item.exercise].includes(only)) &&
    (!missing || estate.lackedBy(item).some(({ name }) => name === missing)) &&
    (!group || (members !== undefined && readiness.groupOf(item.id) === members)) &&
    (!waits || held?.has(item.id) === true);
}
