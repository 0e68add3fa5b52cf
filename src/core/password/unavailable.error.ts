/** The work could not be done just now. It says nothing about the password, so never count it as a wrong one. */
export class PasswordUnavailableError extends Error {
  override readonly name = 'PasswordUnavailableError';

  constructor(
    reason: string,
    /** Seconds until it is worth trying again. */
    readonly retryAfter = 1,
  ) {
    super(reason);
  }
}
