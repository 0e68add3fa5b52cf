import type { Type } from '@nestjs/common';
import type { AuthErrorBody } from '../../base/errors/auth.error';
import type { AuthCode } from '../../base/errors/codes';
import type { HtmlValue } from '../../base/html/html';
import type { PageName } from '../../base/options/pages.options';
import type { RouteName } from '../../base/options/routes.options';
import type { AddsLoginStep } from '../../core/keys/login-challenges';
import type { AddsHold } from '../../core/sessions/session-lookup';
import type { User } from '../../core/users/user.entity';
import { handlersOf } from '../api/handlers';
import type { AssetName } from './assets/asset.store';
import { type PageSpec, pageHandlerOf } from './page-spec';
import type { Field } from './views/view';
import type { Visit } from './visit';

export interface AddsPages extends AddsLoginStep, AddsHold {
  pageControllers?: readonly Type<object>[];
  /** Those of its `controllers` that its pages lead to. With `routes.api` off, they are served beside the pages. */
  neededByPages?: readonly Type<object>[];
  /** Its pages that have no address, and are only ever shown in answer to a form. */
  answerPages?: readonly PageName[];
  /** Its ways to log in, for under the login form: each a `loginButton`, or a form of one button. */
  loginButtons?(visit: Visit): HtmlValue;
  /** The same, for under the registration form. */
  registerButtons?(visit: Visit): HtmlValue;
  /** Changes the login page's first field. */
  loginField?(field: Field, visit: Visit): Field;
  /** The control of its `chosenField`, with the stored value if there is a user. */
  chosenControl?(visit: Visit, user?: User): Field;
  /** Its files in `assets/pages/`. */
  assets?: readonly AssetName[];
  /** What it puts above every page, whatever the host's templates do. */
  banner?(visit: Visit): HtmlValue;
  /** The pages that the login page links to. */
  loginLinks?(visit: Visit, error?: AuthErrorBody): PageName[];
}

/** Every page, read from the controllers that serve them. */
export class PageCatalog {
  readonly names: readonly PageName[];
  readonly forms: readonly { path: string; route?: RouteName }[];
  readonly formPaths: readonly string[];
  private readonly specs: ReadonlyMap<PageName, PageSpec>;

  constructor(
    controllers: readonly Type<object>[],
    private readonly features: readonly AddsPages[],
  ) {
    const handlers = controllers.flatMap(handlersOf).flatMap(([, handler]) => pageHandlerOf(handler) ?? []);
    this.specs = new Map(handlers.map(({ page }) => [page.name, page]));
    this.names = [...this.specs.keys(), ...features.flatMap(({ answerPages = [] }) => answerPages), 'message'];
    this.forms = handlers.flatMap(({ formPath, route }) => (formPath === undefined ? [] : { path: formPath, route }));
    this.formPaths = this.forms.map(({ path }) => path);
  }

  named(name: PageName): PageSpec | undefined {
    return this.specs.get(name);
  }

  /** The page on which a user does what a login's code, or the guard's, asks of them. */
  askedFor(code: AuthCode): PageName | undefined {
    const demands = this.features.flatMap(({ loginStep, hold }) => [loginStep, hold]);
    return demands.find((demand) => demand?.code === code)?.page;
  }
}
