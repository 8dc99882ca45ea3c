import { remember } from './address';

const FOCUSABLE = 'a[href], button, input, select, summary, [tabindex]';

/** An element, by the nearest one with an id and its place in that. So it can be found again in a new page. */
interface Spot {
  readonly id: string;
  readonly index: number;
}

function candidates(holder: Element): HTMLElement[] {
  return [holder as HTMLElement, ...holder.querySelectorAll<HTMLElement>(FOCUSABLE)];
}

/** Each entry of the history keeps where the focus last was, for a reload and for Back. */
export function rememberFocus(): void {
  addEventListener('focusin', ({ target }) => {
    const holder = target instanceof HTMLElement ? target.closest('[id]') : null;
    if (holder) remember({ id: holder.id, index: candidates(holder).indexOf(target as HTMLElement) } satisfies Spot);
  });
}

/** Puts the focus where this entry of the history had it. In a new entry it stays, unless its element has gone. */
export function restoreFocus(spot: unknown, fallbacks: readonly string[]): void {
  const { id = '', index = 0 } = (spot ?? {}) as Partial<Spot>;
  const holder = document.getElementById(id);
  const { activeElement } = document;
  const kept = activeElement !== document.body && activeElement instanceof HTMLElement ? activeElement : undefined;
  const fallback = fallbacks.map((selector) => document.querySelector<HTMLElement>(selector)).find(Boolean);
  const target = (holder && candidates(holder)[index]) ?? kept ?? fallback;
  if (target === kept) target?.dispatchEvent(new FocusEvent('focusin', { bubbles: true }));
  else target?.focus();
}
