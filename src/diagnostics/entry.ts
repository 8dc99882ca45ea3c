/** `note` leaves an object converted, `review` names a difference, and `manual` marks a part that is not converted. */
export type Level = 'note' | 'review' | 'manual';

/** What the manual says about one diagnostic code. */
export interface Entry {
  readonly level: Level;
  readonly title: string;
  /** What differs from the source server, and why. */
  readonly why: string;
  /** What the user can do about it. */
  readonly advice: string;
  /** The source server's number, where it would refuse the same code when it compiles the batch. */
  readonly sourceError?: number;
  /** SQL Server's, where it is another. */
  readonly microsoftError?: number;
}

export type Catalogue = Readonly<Record<string, Entry>>;
