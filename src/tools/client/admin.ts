import type { Connection } from './connection.js';
import { path, withQuery } from './encoding.js';
import type { AuthUser, Id, NewSession, Reply, Time } from './replies.js';
import type { Method } from './transport.js';

type Page<Item, Next = number> = {
  items: Item[];
  /** The `after` of the following page. */
  next: Next | null;
};

interface Paging {
  limit?: number;
  after?: Id | null;
}

export interface AdminUser<Profile = Record<string, unknown>> extends AuthUser<Profile> {
  emailVerified: boolean | null;
  twoFactorEnabled: boolean;
  language: string | null;
}

export interface AuditEntry {
  id: number;
  userId: number | null;
  event: string;
  ip: string | null;
  userAgent: string | null;
  details: Record<string, unknown>;
  createdAt: Time;
}

type UserReport<Profile> = {
  user: AdminUser<Profile>;
  methods: string[];
  sessions: {
    id: number;
    userId: number;
    remember: boolean;
    methods: string[];
    ip: string | null;
    userAgent: string | null;
    createdAt: Time;
    expiresAt: Time;
  }[];
  activity: AuditEntry[];
};

export interface Invitation {
  id: number;
  email: string;
  roles: string[];
  language: string | null;
  invitedBy: number | null;
  sentAt: Time;
  expiresAt: Time;
}

type Sent = Reply<'invitation_sent'> & { invitation: Invitation };

export function adminMethods<Profile>(api: Connection<Profile>) {
  /** An admin may act on their own account. */
  function onUser<T>(method: Method, id: Id, action = '', body?: object): Promise<T> {
    const route = path`admin/users/${id}` + action;
    return api.current.state.user?.id === Number(id) ? api.alter(method, route, body) : api.send(method, route, body);
  }

  return {
    overview: () =>
      api.send<{ days: { day: string; registrations: number; logins: number; failures: number }[] }>(
        'GET',
        'admin/overview',
      ),
    /** `from` and `to` are days, as `2026-01-31`. */
    audit: (query: { userId?: Id; event?: string; from?: string; to?: string } & Paging = {}) =>
      api.send<Page<AuditEntry>>('GET', withQuery('admin/audit', { ...query })),
    users: {
      find: (query: { search?: string; status?: AuthUser['status']; role?: string } & Paging = {}) =>
        api.send<Page<AdminUser<Profile>, Id>>('GET', withQuery('admin/users', { ...query })),
      get: (id: Id) => api.send<UserReport<Profile>>('GET', path`admin/users/${id}`),
      setRoles: (id: Id, input: { roles: string[] }) =>
        onUser<Reply<'roles_changed'> & { user: AdminUser<Profile> }>('PUT', id, '/roles', input),
      disable: (id: Id) => onUser<Reply<'user_disabled'>>('POST', id, '/disable'),
      enable: (id: Id) => onUser<Reply<'user_enabled'>>('POST', id, '/enable'),
      logout: (id: Id) => onUser<Reply<'user_logged_out'>>('POST', id, '/logout'),
      unblock: (id: Id) => onUser<Reply<'user_unblocked'>>('POST', id, '/unblock'),
      sendReset: (id: Id) => onUser<Reply<'user_reset_sent'>>('POST', id, '/send-reset'),
      removeTwoFactor: (id: Id) => onUser<Reply<'two_factor_disabled'>>('POST', id, '/remove-two-factor'),
      revokeApiKeys: (id: Id) => onUser<Reply<'api_key_revoked'>>('POST', id, '/revoke-api-keys'),
      delete: (id: Id) => onUser<Reply<'user_deleted'>>('DELETE', id),
    },
    impersonate: (id: Id) =>
      api.impersonate<Reply<'impersonation_started'> & NewSession<Profile>>(path`admin/users/${id}/impersonate`),
    stopImpersonating: () => api.stopImpersonating<Reply<'impersonation_ended'>>(),
    invitations: {
      list: (query: Paging = {}) => api.send<Page<Invitation>>('GET', withQuery('admin/invitations', { ...query })),
      send: (input: { email: string; roles?: string[]; language?: string }) =>
        api.send<Sent>('POST', 'admin/invitations', input),
      resend: (id: Id) => api.send<Sent>('POST', path`admin/invitations/${id}/resend`),
      revoke: (id: Id) => api.send<Reply<'invitation_revoked'>>('DELETE', path`admin/invitations/${id}`),
    },
  };
}
