import type { AuthErrorBody } from '../../base/errors/auth.error';
import type { PageName } from '../../base/options/pages.options';
import type { RouteName } from '../../base/options/routes.options';
import type { Access } from '../../core/sessions/access';
import type { Form } from './views/view';
import type { Visit } from './visit';

/** A page that has an address, which is its name under `routes.pages`. */
export interface PageSpec {
  name: PageName;
  /** The code of its heading, which links to it have too. */
  title: string;
  /** The REST route with which it is switched off and throttled. */
  route?: RouteName;
  access: Access;
  /** Every page has one but the account page, which has rows. */
  form?: (visit: Visit, error?: AuthErrorBody) => Form;
  /** As in a `Prompt`: its form has a `passwordPrompt`, which may be `sensitive`. */
  prompt?: 'password' | 'sensitive';
  /** Its route is never blocked, so it shows no captcha. */
  unblocked?: boolean;
  /** For a page that is in one language only. */
  language?: string;
}

/** A login ends here, so it is always on. Its rows go with their routes. */
export const ACCOUNT_PAGE: PageSpec = { name: 'account', title: 'page_back_to_account', access: 'session' };

/** A page's path under `routes.pages`. */
export const pathOf = (page: string): string => (page === 'account' ? '' : page);

/** What a handler of a page is for. */
export interface PageHandler {
  page: PageSpec;
  /** Where it takes a form, if it does. */
  formPath?: string;
  route?: RouteName;
}

export const PAGE_HANDLER = 'gatehouse:page';

export const pageHandlerOf = (handler: object): PageHandler | undefined =>
  Reflect.getMetadata(PAGE_HANDLER, handler) as PageHandler | undefined;
