import type { OfUser } from '../../core/events/auth-event';

export const REPLIES = ['profile_updated', 'account_deleted'] as const;

export interface ProfileNames {
  reply: (typeof REPLIES)[number];
  events: { 'account.updated': OfUser & { fields: string[] } };
  route: 'me' | 'delete-account';
  page: 'delete-account';
}

declare module '../../base/vocabulary' {
  interface Vocabulary {
    profile: ProfileNames;
  }
}
