import type { OfUser } from '../../core/events/auth-event';

export interface ManagementNames {
  events: {
    /** Made by `AccountService.create`. */
    'account.created': OfUser;
    'account.disabled': OfUser;
    'account.enabled': OfUser;
  };
}

declare module '../../base/vocabulary' {
  interface Vocabulary {
    management: ManagementNames;
  }
}
