import type { AuthClientError } from './errors.js';
import type { AuthUser } from './replies.js';

export type AuthState<Profile = Record<string, unknown>> =
  | { status: 'loading'; user: null }
  | { status: 'logged_out'; user: null }
  | { status: 'logged_in'; user: AuthUser<Profile>; impersonatorId?: number }
  | { status: 'two_factor_setup_required'; user: null }
  /** The server could not be asked who is logged in. `refresh()` tries again. */
  | { status: 'failed'; user: null; error: AuthClientError };

export const LOADING = { status: 'loading', user: null } as const;
export const LOGGED_OUT = { status: 'logged_out', user: null } as const;
export const SETUP_REQUIRED = { status: 'two_factor_setup_required', user: null } as const;

/** Who is logged in, as far as the replies so far tell. They may come in any order. */
export class CurrentUser<Profile> {
  state: AuthState<Profile> = LOADING;
  private readonly listeners = new Set<() => void>();
  /** Rises when a change begins, and when it ends. */
  private epoch = 0;
  private changes = 0;
  private lastChange: Promise<unknown> = Promise.resolve();
  /** How many requests have been observed, and the newest of them that has set the state. */
  private asked = 0;
  private answered = 0;
  private isInDoubt = false;
  private loading?: Promise<void>;

  /** `load` asks the server, and reports through `observe`. It does not reject. */
  constructor(private readonly load: () => Promise<void>) {}

  get isUnknown(): boolean {
    return this.state.status === 'loading' || this.state.status === 'failed';
  }

  subscribe(listener: (state: AuthState<Profile>) => void): () => void {
    const notify = () => listener(this.state);
    this.listeners.add(notify);
    if (this.isUnknown) this.loading ??= this.load().finally(() => (this.loading = undefined));
    return () => void this.listeners.delete(notify);
  }

  /** An equal state keeps its object, so that nothing is drawn again. */
  set(state: AuthState<Profile>): void {
    if (JSON.stringify(state) === JSON.stringify(this.state)) return;
    this.state = state;
    for (const notify of [...this.listeners]) notify();
  }

  /**
   * Call it before a request, and its result with what the reply shows. If a change has overlapped the request, the reply
   * may be about the session before it, so the server is asked again.
   */
  observe(): (state: AuthState<Profile>) => Promise<void> {
    const { epoch, changes } = this;
    const number = ++this.asked;
    return async (state) => {
      if (changes > 0 || epoch !== this.epoch) return this.doubt();
      if (number < this.answered) return;
      this.answered = number;
      this.set(state);
    };
  }

  /** Runs what may change the session or its user. These take turns, or a late reply could undo a logout. */
  async change<T>(work: () => Promise<T>): Promise<T> {
    this.epoch++;
    this.changes++;
    const result = this.lastChange.then(work);
    this.lastChange = result.catch(() => undefined);
    try {
      return await result;
    } finally {
      this.epoch++;
      this.changes--;
      if (this.isInDoubt) await this.doubt();
    }
  }

  /** Asks the server, as soon as no change is under way. */
  async doubt(): Promise<void> {
    this.isInDoubt = this.changes > 0;
    if (!this.isInDoubt) await this.load();
  }
}
