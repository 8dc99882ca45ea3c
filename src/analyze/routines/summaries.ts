import type { Vertex } from './call-graph';
import { Graph } from './graph';
import { outcomeWantedAfter } from './outcomes';
import type { Program, Unit } from './program';
import { buildBody } from './steps';
import { type Conduct, eventLink, procedureLink, type Trait } from './traits';

/** Code with any of these keeps run-time state, which must be put back when it ends. */
const NEEDS_FRAME: readonly Trait[] = [
  'begins',
  'saves',
  'commits',
  'rolls back',
  'rolls back trigger',
  'raises',
  'tries',
  'creates #',
  'sets',
  'executes name',
  'executes text',
  'reads @@error',
  'reads @@nestlevel',
  'reads @@trancount',
  'reads @@transtate',
];

/** A natively compiled procedure is all or nothing, as a call is that an exception ends. */
export const isAtomic = ({ definition }: Unit): boolean =>
  definition?.options.some(({ name }) => name === 'native_compilation') === true;

const isProcedure = (link: string): boolean => link.startsWith('procedure ');
const isTrigger = (vertex: Vertex): boolean => vertex.isTrigger;

/** What the call graph says about a piece of code: what it can lead to, and what can lead to it. */
export class Summaries {
  constructor(private readonly program: Program) {}

  /** Whether anything that the code calls or fires has the trait, at any depth. */
  calls(conduct: Conduct, trait: Trait): boolean {
    if (conduct.links.size === 0) return false;
    const { graph } = this.program;
    return this.linksTo(
      conduct,
      graph.callersOf(trait, () => graph.having(trait)),
    );
  }

  does(conduct: Conduct, trait: Trait): boolean {
    return conduct.traits.has(trait) || this.calls(conduct, trait);
  }

  /** As `calls`, but not by way of a trigger, whose rollback ends the batch. */
  callsDirectly(conduct: Conduct, trait: Trait): boolean {
    const { graph } = this.program;
    return this.linksTo(
      conduct,
      graph.callersOf(`${trait}, directly`, () => graph.having(trait), isTrigger),
    );
  }

  /** Whether code with the trait can be running when the unit starts. */
  isCalledUnder(unit: Unit, trait: Trait): boolean {
    const { graph } = this.program;
    const below = graph.calleesOf(trait, () => graph.having(trait));
    if (below.has(unit.vertex)) return true;
    // A name in a variable can be any procedure's.
    const reachesAnyone = (): boolean =>
      graph.having('executes name', 'executes text').some((vertex) => vertex.traits.has(trait) || below.has(vertex));
    return unit.definition !== undefined && graph.remember(`anyone under ${trait}`, false, reachesAnyone);
  }

  isCalledByTrigger(unit: Unit): boolean {
    const triggers = (): Vertex[] => [...this.program.allUnits()].map((each) => each.vertex).filter(isTrigger);
    return this.program.graph.calleesOf('triggers', triggers).has(unit.vertex);
  }

  needsFrame(conduct: Conduct): boolean {
    return NEEDS_FRAME.some((trait) => conduct.traits.has(trait)) || this.callsFramed(conduct);
  }

  callsFramed(conduct: Conduct): boolean {
    if (conduct.links.size === 0) return false;
    const { graph } = this.program;
    const seeds = (): Vertex[] => [...graph.having(...NEEDS_FRAME), ...this.unwinding()];
    return this.linksTo(conduct, graph.callersOf('frame', seeds));
  }

  /** An unchecked error in the unit ends only its statement, and one that ends the batch returns through the callers. */
  continuesAfterErrors(unit: Unit): boolean {
    const { definition } = unit;
    const { errors, routines } = this.program.options;
    if (definition?.kind === 'create-function' || isAtomic(unit)) return false;
    // A CATCH finds the work that came before the error, in a callee too.
    if (definition && this.isCalledUnder(unit, 'tries')) return true;
    const name = definition?.name.name.toLowerCase() ?? '';
    return ((Object.hasOwn(routines, name) && routines[name]?.errors) || errors) === 'continue';
  }

  /** Something that the code calls or fires can end the batch, and leave it to the callers to return. */
  canAbort(conduct: Conduct): boolean {
    const { graph } = this.program;
    const seeds = (): Vertex[] => [...this.unwinding(), ...this.triggersWith('rolls back'), ...graph.having('throws')];
    return conduct.traits.has('executes name') || this.linksTo(conduct, graph.callersOf('aborts', seeds));
  }

  /** A trigger of this one statement can refuse it. */
  canBeRefused(conduct: Conduct): boolean {
    if (conduct.links.size === 0) return false;
    const seeds = (): Vertex[] => [
      ...this.triggersWith('rolls back'),
      ...this.triggersWith('rolls back trigger'),
      ...this.triggersWith('throws'),
      ...this.triggersWith('tries'),
      ...this.unwinding().filter(isTrigger),
    ];
    const links = new Set([...conduct.links].filter((link) => !isProcedure(link)));
    return this.linksTo({ traits: conduct.traits, links }, this.program.graph.callersOf('refuses', seeds));
  }

  /** The code fires a trigger that changes data. */
  firesWriter(conduct: Conduct): boolean {
    const seeds = (): Vertex[] => this.triggersWith('writes');
    return this.linksTo(conduct, this.program.graph.callersOf('fires a writer', seeds));
  }

  /** Some caller can read `@@error` or `@@rowcount` as this procedure leaves it. */
  isReadAfter(name: 'error' | 'rowcount', { vertex }: Unit): boolean {
    const { graph } = this.program;
    const read = graph.remember(`${name} read after`, new Set<string>(), () => {
      const readers = new Set(graph.having(`reads @@${name}`));
      const links = new Set<string>();
      const pending = new Set(readers);
      // A procedure that ends with a call passes its callee's outcome on, and a batch passes it to the next.
      for (const caller of pending) {
        pending.delete(caller);
        for (const unit of this.program.unitsOf(caller)) {
          const isReadAtExit = unit.definition ? links.has(caller.link) : readers.has(caller);
          for (const link of callsBeforeRead(unit, name, isReadAtExit)) {
            if (!links.has(link)) pending.add(graph.vertex(link));
            links.add(link);
          }
        }
      }
      return links;
    });
    return read.has(vertex.link) || (name === 'error' && graph.having('executes name', 'executes text').length > 0);
  }

  /** Some code of the input changes a table of this name. */
  isChanged(table: string): boolean {
    const events = ['insert', 'update', 'delete'] as const;
    return events.some((event) => this.program.graph.vertex(eventLink(event, table)).callers.size > 0);
  }

  linksTo(conduct: Conduct, vertices: ReadonlySet<Vertex>): boolean {
    if (vertices.size === 0) return false;
    for (const link of conduct.links) if (vertices.has(this.program.graph.vertex(link))) return true;
    return false;
  }

  /** The triggers that have the trait, or call something that has it. */
  private triggersWith(trait: Trait): Vertex[] {
    const { graph } = this.program;
    return [...graph.callersOf(trait, () => graph.having(trait))].filter(isTrigger);
  }

  private unwinding(): Vertex[] {
    const units = [...this.program.allUnits()];
    return units.filter((unit) => unit.definition && this.continuesAfterErrors(unit)).map((unit) => unit.vertex);
  }
}

function callsBeforeRead(unit: Unit, name: 'error' | 'rowcount', isReadAtExit: boolean): string[] {
  if (![...unit.conduct.links].some(isProcedure)) return [];
  const points = [...outcomeWantedAfter(new Graph(buildBody(unit.statements)), name, isReadAtExit)];
  return points.flatMap((point) =>
    point.kind === 'action' && point.statement.kind === 'execute'
      ? [procedureLink(point.statement.procedure.name)]
      : [],
  );
}
