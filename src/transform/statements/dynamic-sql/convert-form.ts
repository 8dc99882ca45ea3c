import { type SqlType, UNKNOWN } from '../../../dialect/types';
import * as b from '../../../emit/builders';
import type * as pg from '../../../emit/tree';
import { type ListKind } from '../../../flow/strings/outline';
import { variableType } from '../../expressions';
import { databaseArgument } from '../../names';
import type { Site } from '../site';
import { candidatesFor, columnHoleOf, selectedFor, type Tables } from './candidates';
import {
  type Call,
  type Conversion,
  type Converted,
  convertText,
  Failure,
  type Manner,
  parseText,
} from './convert-text';
import {
  ALL_ITEMS,
  digitsFor,
  isPlaceholder,
  nameOfHole,
  patternsOf,
  Places,
  type Selection,
  textOf,
} from './form-text';
import {
  type Form,
  isHole,
  type Item,
  joinsConditions,
  partsIn,
  type Slot,
  slotsIn,
  withHoles,
  withItems,
} from './forms';
import { foundValue, hasUntypedName, type HoleVariable, isInText, placedValue, variablesOf } from './hole-variables';
import type { Hole } from './holes';
import { cut, type CutList, dropsCleanly, spotsOf, turned } from './pieces';

export interface ConvertedForm extends Converted {
  readonly patterns: readonly string[];
  /** A table or column is not known, so neither are its types. */
  readonly isUntyped: boolean;
  /** Why some of its items are not converted. */
  readonly failures: readonly Failure[];
}

/** The variable for what `tsql.match_form` finds. */
export const holesOf = (site: Site): string => site.declare('holes', b.type('jsonb'));

/** A list's items can depend on those of the lists before it here. */
const LIST_ORDER: readonly ListKind[] = ['pivot', 'group', 'values', 'set', 'select', 'where', 'arms', 'order'];

/** A form for each column that can stand in the form's one list, where that has one item: `select @v = ' + @column`. */
export function formsByColumn(written: Form, call: Call): Form[] {
  const [slot, ...others] = slotsIn(written).filter((each) => !joinsConditions(each.slot));
  if (!slot || others.length > 0 || slot.items.length > 1 || slot.slot === 'order' || !written.includes(slot))
    return [];
  const form = new FormConverter(written, call).withCandidates();
  const at = written.indexOf(slot);
  const { items } = form[at] as Slot;
  return items.every(({ isGuess }) => isGuess)
    ? items.map(({ parts }) => form.toSpliced(at, 1, ...(slot.continues ? [','] : []), ...parts))
    : [];
}

/** Converts a form with as many of its items as can be. */
export function convertForm(written: Form, call: Call): ConvertedForm | Failure {
  const form = new FormConverter(new FormConverter(written, call).withCandidates(), call).withStoredTypes();
  const whole = new FormConverter(form, call).convert([]);
  if (!(whole instanceof Failure) || slotsIn(form).length === 0) return whole;
  const { form: rest, failures } = new FormConverter(form, call).withoutFailingItems();
  const isEmptied = ({ items, continues, slot }: Slot): boolean => items.length === 0 && !continues && slot !== 'where';
  if (slotsIn(rest).some(isEmptied)) return whole;
  const outcome = partsIn(rest).length < partsIn(form).length ? new FormConverter(rest, call).convert(failures) : whole;
  // Items that are each valid may be so in the strings that the code builds, though not all at once.
  const hasValidItems = slotsIn(rest).some(({ items }) => items.length > 0);
  return outcome instanceof Failure && hasValidItems ? new Failure(outcome.reason) : outcome;
}

class FormConverter {
  private readonly places: Places;
  private readonly holes: readonly Hole[];
  private variables: readonly HoleVariable[];
  private readonly slots: readonly Slot[];
  private readonly isUntyped: boolean;
  /** Its text is made at run time. Otherwise it is plain PL/pgSQL, with a flag for each condition. */
  private readonly isAssembled: boolean;

  constructor(
    private readonly form: Form,
    private readonly call: Call,
  ) {
    this.places = new Places(form);
    this.holes = partsIn(form).filter(isHole);
    this.slots = slotsIn(form);
    this.variables = variablesOf(form, this.places, call.site.env.options.dialect);
    this.isUntyped = hasUntypedName(form);
    this.isAssembled =
      this.holes.some(isInText) ||
      this.slots.some(({ slot, hasOr, repeats }) => !joinsConditions(slot) || hasOr || repeats);
  }

  /** Finds the type of the column that each stored value goes into. */
  withStoredTypes(): Form {
    if (this.isUntyped || !this.holes.some((hole) => hole.hole === 'value')) return this.form;
    const types = new Map<string, SqlType>();
    this.variables = this.variables.map((each) => (each.hole?.hole === 'value' ? { ...each, type: UNKNOWN } : each));
    const listen = (select: Selection): unknown =>
      this.trial(select, undefined, { onStored: (name, type) => void types.set(name, type) });
    // One item that fails hides those after it.
    if (listen(ALL_ITEMS) instanceof Failure)
      for (const slot of this.slots) for (const item of slot.items) listen(this.only(slot, item, new Map()));
    return withHoles(this.form, (hole) =>
      hole.hole === 'value' ? { ...hole, into: types.get(`@${nameOfHole(this.places.of(hole))}`) } : hole,
    );
  }

  /** Where the tables are known, a name from a variable can only be one of their columns. */
  withCandidates(): Form {
    const hasPositions = !this.slots.some(({ slot }) => slot === 'select' || slot === 'pivot');
    const candidates = (slot: Slot, item: Item): readonly Item[] => {
      const hole = slot.slot === 'pivot' ? undefined : columnHoleOf(item);
      if (!hole) return [item];
      const [name, select] = [nameOfHole(this.places.of(hole)), this.only(slot, item, new Map())];
      let tables: Tables | undefined;
      this.trial(select, undefined, { onPlaceholder: (seen, found) => void (seen === name && (tables = found)) });
      const parsed = parseText(this.text(select), this.call.site);
      const selected = parsed instanceof Failure ? undefined : selectedFor(name, parsed.statements);
      const isKnown = tables ? !tables.some(({ open }) => open) : selected?.items.every(({ kind }) => kind !== 'star');
      const pivots = tables?.some(({ columns }) => columns.some((column) => isPlaceholder(column.name)));
      if (isKnown)
        return [...candidatesFor(item, hole, tables ?? [], selected, hasPositions), ...(pivots ? [item] : [])];
      return [...candidatesFor(item, hole, [], selected, hasPositions && tables === undefined), item];
    };
    return withItems(this.form, (slot) => {
      const written = new Set(slot.items.map(({ parts }) => JSON.stringify(parts)));
      const isNew = ({ parts }: Item): boolean => written.size < written.add(JSON.stringify(parts)).size;
      return slot.items.flatMap((item) => candidates(slot, item).filter((each) => each === item || isNew(each)));
    });
  }

  /** A filter on a table that another `if` joins cannot stand in the form without that join. */
  withoutFailingItems(): { form: Form; failures: Failure[] } {
    const sound = new Map<Slot, readonly Item[]>();
    const failures: Failure[] = [];
    const rank = ({ slot }: Slot): number => LIST_ORDER.indexOf(slot === 'conditions' ? 'where' : slot);
    for (const slot of this.slots.toReversed().toSorted((x, y) => rank(x) - rank(y))) {
      const works = (item: Item): boolean => {
        const outcome = this.trial(this.only(slot, item, sound));
        if (outcome instanceof Failure && !item.isGuess) failures.push(outcome);
        return !(outcome instanceof Failure);
      };
      sound.set(slot, slot.items.filter(works));
    }
    return { form: withItems(this.form, (slot) => sound.get(slot) ?? []), failures };
  }

  convert(failures: readonly Failure[]): ConvertedForm | Failure {
    const { call, isAssembled, isUntyped } = this;
    const converted = isAssembled ? this.assembled() : this.plain();
    if (converted instanceof Failure) return converted;
    return {
      ...converted,
      isUntyped,
      failures,
      patterns: patternsOf(this.form, this.places, !isAssembled, call.site.env.options.dialect),
    };
  }

  /** The least that shows whether one item converts. */
  private only(target: Slot, wanted: Item, sound: ReadonlyMap<Slot, readonly Item[]>): Selection {
    return (slot) => {
      if (slot === target) return [wanted];
      const outer = slot.items.find((item) => slotsIn(item.parts).includes(target));
      if (joinsConditions(slot.slot) || slot.slot === 'order') return outer ? [outer] : [];
      const items = sound.get(slot) ?? slot.items.filter(({ isGuess }) => !isGuess);
      return outer && !items.includes(outer) ? [...items, outer] : items;
    };
  }

  private text(select: Selection, descending?: Slot): string {
    return textOf(this.form, { places: this.places, select, isUntyped: this.isUntyped, descending });
  }

  private trial(select: Selection, descending?: Slot, listeners?: Manner['listeners']): Conversion | Failure {
    const declare = (inner: Site): void => {
      for (const { name, type, nullable } of this.variables)
        inner.scope.variables.add({ name, type, nullable, target: name });
    };
    const uses = partsIn(this.form).flatMap((part) => (typeof part === 'string' && /^@[^@]/.test(part) ? part : []));
    const columnsVary = this.slots.some(({ slot }) => slot === 'select' || slot === 'pivot');
    const manner = { isDetached: true, isUntyped: this.isUntyped, columnsVary, declare, uses, listeners };
    return convertText(this.text(select, descending), this.call, manner);
  }

  private plain(): Converted | Failure {
    const { site } = this.call;
    const declare = (inner: Site): void => {
      for (const variable of this.variables) {
        const { name, place, type, nullable, hole } = variable;
        const value = foundValue(variable, b.variable(holesOf(site)), site.ctx);
        const target = inner.declare(hole ? `hole_${place}` : name.slice(1), variableType(type, site.ctx), value);
        inner.scope.variables.add({ name, type, nullable, target });
      }
    };
    const tried = this.slots.length > 0 ? this.trial(ALL_ITEMS) : undefined;
    if (tried instanceof Failure) return tried;
    const conversion = convertText(this.text(ALL_ITEMS), this.call, { isDetached: false, declare });
    return conversion instanceof Failure ? conversion : conversion.adopt(conversion.block);
  }

  private assembled(): Converted | Failure {
    // A list of one could not be turned.
    const isSingle = ({ slot, items }: Slot): boolean =>
      items.length === 1 && !joinsConditions(slot) && slot !== 'order';
    const twinned = new Set(this.slots.filter(isSingle));
    const lists = this.slots.filter(({ slot, items }) => !joinsConditions(slot) && items.length > 0);
    const twins = new Map([...twinned].map((slot) => [slot, twinOf(slot)]));
    for (const twin of twins.values()) this.places.add(twin.parts);
    const all: Selection = (slot) => [...slot.items, ...(twins.has(slot) ? [twins.get(slot) as Item] : [])];
    this.variables = variablesOf(
      [...this.form, ...[...twins.values()].flatMap(({ parts }) => parts)],
      this.places,
      this.call.site.env.options.dialect,
    );
    const conversion = this.trial(all);
    if (conversion instanceof Failure) return conversion;

    const cutLists = lists.flatMap((slot) => this.cutList(slot, all, conversion.block) ?? []);
    const { variables } = this;
    const { site } = this.call;
    const template =
      cutLists.length === lists.length &&
      cut(conversion.block, {
        lists: cutLists,
        insertsByName: this.holes.flatMap((hole) => (hole.hole === 'names' ? Number(this.places.of(hole)) : [])),
        flags: new Map(variables.flatMap(({ name, place, hole }) => (hole ? [] : [[name, place]]))),
        values: new Map(variables.flatMap((each) => (each.hole ? [[each.name, placedValue(each, site.ctx)]] : []))),
        digits: new Map(
          this.holes.flatMap((hole) =>
            hole.hole === 'digits' ? [[digitsFor(this.places.of(hole)), this.places.of(hole)]] : [],
          ),
        ),
      });
    if (!template) return new Failure('Its parts cannot be converted one by one.');
    const run: pg.Statement = {
      kind: 'executeTemplate',
      ...template,
      holes: b.variable(holesOf(site)),
      database: databaseArgument(site.ctx),
    };
    return conversion.adopt(run);
  }

  private cutList(slot: Slot, all: Selection, block: pg.Block): CutList | undefined {
    const [items, flips] = [all(slot), slot.slot === 'order'];
    const convertWith = (chosen: readonly Item[], descending?: Slot): pg.Block | undefined => {
      const outcome = this.trial((each) => (each === slot ? chosen : all(each)), descending);
      return outcome instanceof Failure ? undefined : outcome.block;
    };
    const other = convertWith(turned(items), flips ? slot : undefined);
    const spots = other && spotsOf(block, other, items.length, flips);
    const isIndependent = (item: Item, at: number): boolean => {
      // Sybase reads a column that is selected and not grouped in its own way. Assembled, that is an error.
      if (slot.slot === 'group' || (item.isGuess && at > 0) || (items.length === 1 && !slot.continues)) return true;
      const without = convertWith(items.toSpliced(at, 1));
      return !without || dropsCleanly(block, without, spots ?? [], at);
    };
    if (!spots || !items.every(isIndependent)) return undefined;
    return { place: this.places.of(slot), items: items.map((item) => this.places.of(item) || undefined), spots };
  }
}

/** Another item of the same kind as the slot's only one. */
function twinOf({ items: [item], slot }: Slot): Item {
  const parts = structuredClone(item?.parts ?? []);
  const differs = partsIn(parts).some(isHole);
  return { parts: differs ? parts : slot === 'select' ? ['1', 'as', 'twin'] : parts, isGuess: true };
}
