export const EXIT = {
  done: 0,
  /** Something that the command depends on is missing, away or broken. */
  failed: 1,
  /** The command line is wrong. */
  usage: 2,
  /** The request was understood, and the data or the rules are against it. */
  refused: 3,
  interrupted: 130,
} as const;

export type Failure = Exclude<keyof typeof EXIT, 'done'>;

export class CommandError extends Error {
  constructor(
    readonly kind: Failure,
    message: string,
    /** For scripts: an `AuthError`'s code where there is one. */
    readonly code: string = kind,
  ) {
    super(message);
  }
}
