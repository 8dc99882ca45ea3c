import type { Summary } from '../analyze/routines/summary';
import { Cfg } from './cfg';
import { TransactionFlow } from './dataflow/transactions';
import type { Body, Routine } from './ir';
import { type Structure, structureOf } from './structure';

/** The analyses of a body as it stands. Each is made when it is first asked for, and kept until the body changes. */
export class Analyses {
  private graph: Cfg | undefined;
  private flow: TransactionFlow | undefined;
  private structure: Structure | undefined;

  constructor(
    private readonly body: Body,
    private readonly summary: Summary,
  ) {}

  get cfg(): Cfg {
    return (this.graph ??= new Cfg(this.body));
  }

  get transactions(): TransactionFlow {
    return (this.flow ??= new TransactionFlow(this.cfg, this.summary));
  }

  /** `routine` is the body, once it is lowered. */
  structureOf(routine: Routine): Structure {
    return (this.structure ??= structureOf(routine, this));
  }

  invalidate(): void {
    this.graph = this.flow = this.structure = undefined;
  }
}
