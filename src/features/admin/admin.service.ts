import { Inject, Injectable } from '@nestjs/common';
import { requireOn } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import type { Id } from '../../base/validation/arguments';
import { type DayCounts, History } from './history';
import { type Impersonation, Impersonations } from './impersonation/impersonations';
import { UserActions } from './user-actions';
import { type UserReport, UserReports } from './user-report';
import { type FoundUsers, UserSearch, type UserSearchQuery } from './user-search';

/**
 * What the admin's routes do. Who may call it is yours to check. Its methods throw `function_disabled` unless the
 * option `admin` is given.
 */
@Injectable()
export class AdminService {
  /** @internal */
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly search: UserSearch,
    private readonly reports: UserReports,
    private readonly actions: UserActions,
    private readonly history: History,
    private readonly impersonations: Impersonations,
  ) {}

  /** In the order of their ids. With `search`: the one of that id, then by address, then by name. */
  async findUsers(query: UserSearchQuery = {}): Promise<FoundUsers> {
    requireOn(this.config.admin);
    return this.search.find(query);
  }

  async report(userId: Id): Promise<UserReport> {
    requireOn(this.config.admin);
    return this.reports.of(userId);
  }

  /** `action` is the last part of its route, such as `send-reset`, or `delete`. Give the client an `actorId`. */
  async act(userId: Id, action: string, client: AuthClient = {}): Promise<void> {
    requireOn(this.config.admin);
    await this.actions.run(action, userId, client);
  }

  /** The last 30 days, oldest first. */
  async overview(): Promise<DayCounts[]> {
    requireOn(this.config.admin);
    return this.history.byDay();
  }

  /** The client must name an admin's fresh session. `SessionService.logout` with the token ends it. */
  impersonate(userId: Id, client: AuthClient): Promise<Impersonation> {
    return this.impersonations.start(userId, client);
  }
}
