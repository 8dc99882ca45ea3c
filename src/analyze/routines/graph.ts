import type * as ast from '../../parse/tree';
import type { Body, Point, Step } from './steps';

/** Which point can follow which. After a test come the point for true, then the one for false. */
export class Graph {
  readonly entry: Point;
  private readonly successors = new Map<Point, readonly Point[]>();
  private predecessors: Map<Point, Point[]> | undefined;

  constructor(readonly body: Body) {
    this.successors.set(body.exit, []);
    this.entry = this.link(body.steps, body.exit);
  }

  points(): Iterable<Point> {
    return this.successors.keys();
  }

  after(point: Point): readonly Point[] {
    return this.successors.get(point) ?? [];
  }

  before(point: Point): readonly Point[] {
    if (!this.predecessors) {
      const predecessors = (this.predecessors = new Map<Point, Point[]>());
      this.successors.forEach((targets, from) => {
        for (const to of targets) {
          const known = predecessors.get(to);
          if (known) known.push(from);
          else predecessors.set(to, [from]);
        }
      });
    }
    return this.predecessors.get(point) ?? [];
  }

  /** The points after which a value is still wanted: some path reads it before any point replaces it. */
  wantedAfter(reads: (point: Point) => boolean, replaces: (point: Point) => boolean): Set<Point> {
    const wanted = new Set<Point>();
    const pending = [...this.points()].filter(reads);
    for (let point = pending.pop(); point; point = pending.pop()) {
      for (const earlier of this.before(point)) {
        if (wanted.has(earlier)) continue;
        wanted.add(earlier);
        if (!replaces(earlier)) pending.push(earlier);
      }
    }
    return wanted;
  }

  /**
   * Carries a state forwards from `start` until nothing changes, and gives the state on arrival at each point.
   * `step` gives the state for one way out, or undefined to stop; `merge` must return `known` itself if it adds nothing.
   */
  flow<State>(
    start: readonly Point[],
    initial: State,
    step: (point: Point, state: State, way: number) => State | undefined,
    merge: (known: State, arriving: State) => State,
  ): Map<Point, State> {
    const states = new Map<Point, State>();
    for (const point of start) states.set(point, initial);
    const queue = [...states.keys()];
    // The points that wait for another visit.
    const due = new Set<Point>();
    for (const point of queue) {
      if (due.size > 0) due.delete(point);
      const state = states.get(point) as State;
      const successors = this.after(point);
      for (let way = 0; way < successors.length; way++) {
        const arriving = step(point, state, way);
        if (arriving === undefined) continue;
        const next = successors[way] as Point;
        const known = states.get(next);
        const merged = known === undefined ? arriving : merge(known, arriving);
        if (merged === known) continue;
        states.set(next, merged);
        if (known !== undefined && due.has(next)) continue;
        if (known !== undefined) due.add(next);
        queue.push(next);
      }
    }
    return states;
  }

  private link(steps: readonly Step[], end: Point): Point {
    return steps.reduceRight<Point>((next, step) => this.linkStep(step, next), end);
  }

  private linkStep(step: Step, next: Point): Point {
    switch (step.kind) {
      case 'remark':
        return next;
      case 'action':
      case 'place':
        return this.add(step, next);
      case 'jump':
        return step.isEscape ? this.add(step, next, step.target) : this.add(step, step.target);
      case 'branch':
        return step.arms.reduceRight<Point>(
          (otherwise, arm) => this.add(arm.test, this.link(arm.body, next), otherwise),
          this.link(step.otherwise, next),
        );
      case 'loop': {
        const first = this.link(step.body, step.next);
        this.add(step.done, next);
        if (isAlwaysTrue(step.test.condition)) this.add(step.test, first);
        else this.add(step.test, first, step.done);
        return this.add(step.next, step.test);
      }
      case 'undo-scope':
        for (const [place, moved] of step.moved) this.add(place, this.link(moved, next));
        return this.link(step.body, next);
    }
  }

  private add(point: Point, ...successors: Point[]): Point {
    this.successors.set(point, successors);
    return point;
  }
}

/** `while 1 = 1` is how T-SQL spells an endless loop. */
export function isAlwaysTrue(condition: ast.Expression): boolean {
  if (condition.kind !== 'comparison' || condition.operator !== '=') return false;
  const { left, right } = condition;
  return left.kind === 'number' && right.kind === 'number' && left.text === right.text;
}
