import type { Conduct, Trait } from './traits';

/** A procedure, a trigger, an event on a table, or the loose batches. */
export interface Vertex {
  readonly link: string;
  readonly isTrigger: boolean;
  readonly traits: Set<Trait>;
  readonly callees: Set<Vertex>;
  readonly callers: Set<Vertex>;
}

const NONE: ReadonlySet<Vertex> = new Set();

/** Who calls or fires whom. Each question is answered for all vertices at once, in linear time, and remembered. */
export class CallGraph {
  private readonly vertices = new Map<string, Vertex>();
  private readonly holders = new Map<Trait, Vertex[]>();
  private readonly answers = new Map<string, unknown>();
  private readonly above = new Map<string, ReadonlySet<Vertex>>();
  private readonly below = new Map<string, ReadonlySet<Vertex>>();

  vertex(link: string): Vertex {
    let vertex = this.vertices.get(link);
    if (!vertex) {
      const isTrigger = link.startsWith('trigger ');
      vertex = { link, isTrigger, traits: new Set(), callees: new Set(), callers: new Set() };
      this.vertices.set(link, vertex);
    }
    return vertex;
  }

  add(link: string, { traits, links }: Conduct): Vertex {
    const vertex = this.vertex(link);
    for (const trait of traits) {
      if (vertex.traits.has(trait)) continue;
      vertex.traits.add(trait);
      const holders = this.holders.get(trait);
      if (holders) holders.push(vertex);
      else this.holders.set(trait, [vertex]);
      this.forget();
    }
    for (const callee of links) this.connect(link, callee);
    return vertex;
  }

  connect(from: string, to: string): void {
    const [caller, callee] = [this.vertex(from), this.vertex(to)];
    if (caller.callees.has(callee)) return;
    caller.callees.add(callee);
    callee.callers.add(caller);
    this.forget();
  }

  having(...traits: Trait[]): Vertex[] {
    return ([] as Vertex[]).concat(...traits.map((trait) => this.holders.get(trait) ?? []));
  }

  /** The seeds and all that can call them. The search does not go on past a vertex that `stops` it. */
  callersOf(question: string, seeds: () => Iterable<Vertex>, stops?: (vertex: Vertex) => boolean): ReadonlySet<Vertex> {
    return (
      this.above.get(question) ??
      this.spread(this.above, question, seeds, (vertex) => (stops?.(vertex) ? [] : vertex.callers))
    );
  }

  /** All that the seeds can call. A seed is included only if one of them calls it. */
  calleesOf(question: string, seeds: () => Iterable<Vertex>): ReadonlySet<Vertex> {
    const start = (): Vertex[] => [...seeds()].flatMap((seed) => [...seed.callees]);
    return this.below.get(question) ?? this.spread(this.below, question, start, (vertex) => vertex.callees);
  }

  /** Works an answer out once. A question that leads back to itself gets `meanwhile`. */
  remember<Answer>(question: string, meanwhile: Answer, work: () => Answer): Answer {
    if (!this.answers.has(question)) {
      this.answers.set(question, meanwhile);
      this.answers.set(question, work());
    }
    return this.answers.get(question) as Answer;
  }

  private forget(): void {
    for (const answers of [this.answers, this.above, this.below]) if (answers.size > 0) answers.clear();
  }

  private spread(
    answers: Map<string, ReadonlySet<Vertex>>,
    question: string,
    seeds: () => Iterable<Vertex>,
    next: (vertex: Vertex) => Iterable<Vertex>,
  ): ReadonlySet<Vertex> {
    answers.set(question, NONE);
    const reached = new Set(seeds());
    for (const vertex of reached) for (const other of next(vertex)) reached.add(other);
    answers.set(question, reached);
    return reached;
  }
}
