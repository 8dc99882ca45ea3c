import { INT } from '../../../dialect/types';
import type { Output, Parameter } from '../../backend/model';
import { Refusal } from '../../wire/messages';
import type { Call } from './rpc';

/** The arguments of one of the protocol's own procedures. They go by position, whatever the driver calls them. */
export class Arguments {
  constructor(private readonly call: Call) {}

  /** One that is left out, or null, is `fallback`. */
  integer(at: number, fallback?: number): number {
    const number = Number(this.value(at) ?? fallback);
    if (!Number.isSafeInteger(number)) throw this.missing(at, 'int');
    return number;
  }

  text(at: number, fallback?: string): string {
    const text = this.value(at) ?? fallback;
    if (text === undefined) throw this.missing(at, 'ntext/nchar/nvarchar');
    return text;
  }

  from(at: number): readonly Parameter[] {
    return this.call.parameters.slice(at);
  }

  /** Integers by their places, for those that the client asked to have back. */
  outputs(values: Readonly<Record<number, number | null>>): Output[] {
    return this.call.parameters.flatMap((parameter, position) => {
      const value = values[position];
      if (value === undefined || parameter.kind !== 'scalar' || !parameter.output) return [];
      const column = { label: parameter.name ?? '', type: INT, nullable: true };
      return { position, column, value: value === null ? null : String(value) };
    });
  }

  private value(at: number): string | undefined {
    const parameter = this.call.parameters[at];
    return parameter?.kind === 'scalar' ? (parameter.value ?? undefined) : undefined;
  }

  private missing(at: number, type: string): Refusal {
    return new Refusal(214, `Procedure ${this.call.name} expects parameter ${at + 1} of type '${type}'.`);
  }
}
