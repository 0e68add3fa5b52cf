import type { PageName } from '../../base/options/pages.options';
import type { RouteName } from '../../base/options/routes.options';
import type { Access } from '../../core/sessions/session.decorators';

/** The pages that have an address. The other two are only ever shown as the answer to a form. */
export type RoutedPage = Exclude<PageName, 'message' | 'new-recovery-codes'>;

/** The pages that consist of one form. */
export type FormPage = Exclude<RoutedPage, 'account'>;

/** Each page's REST route, with which it is switched off and throttled, and who may open it. */
export const PAGE_ROUTES: Record<RoutedPage, { route?: RouteName; access: Access }> = {
  register: { route: 'register', access: 'public' },
  activate: { route: 'activate', access: 'public' },
  'resend-activation': { route: 'resend-activation', access: 'public' },
  login: { route: 'login', access: 'public' },
  logout: { route: 'logout', access: 'public' },
  'forgot-password': { route: 'request-reset', access: 'public' },
  'reset-password': { route: 'reset-password', access: 'public' },
  'confirm-email': { route: 'confirm-email', access: 'public' },
  // A login ends here, so it is always there. Its sections go with their routes.
  account: { access: 'session' },
  'change-password': { route: 'change-password', access: 'session' },
  'change-email': { route: 'change-email', access: 'session' },
  'delete-account': { route: 'delete-account', access: 'session' },
  'two-factor/login': { route: 'two-factor/login', access: 'public' },
  'two-factor/setup': { route: 'two-factor/setup', access: 'enrolment' },
  'two-factor/enable': { route: 'two-factor/enable', access: 'enrolment' },
  'two-factor/disable': { route: 'two-factor/disable', access: 'session' },
  'two-factor/recovery-codes': { route: 'two-factor/recovery-codes', access: 'session' },
};

/** A page's path under `routes.pages`. */
export const pathOf = (page: string): string => (page === 'account' ? '' : page);
