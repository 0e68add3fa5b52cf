import type { Type } from '@nestjs/common';
import { AssetController } from './assets/asset.controller';
import { AssetStore } from './assets/asset.store';
import { AccountPages } from './controllers/account.pages';
import { LoginPages } from './controllers/login.pages';
import { PasswordPages } from './controllers/password.pages';
import { RegistrationPages } from './controllers/registration.pages';
import { TwoFactorPages } from './controllers/two-factor.pages';
import { LoginRedirect } from './login-redirect';
import { PageReplies } from './page-replies';
import { PageSetup } from './page-setup';
import { PageViews } from './page-views';
import { PageFilter } from './page.filter';
import { Visits } from './visit';

export const PAGE_PROVIDERS: Type[] = [
  AssetStore,
  Visits,
  PageViews,
  PageReplies,
  LoginRedirect,
  PageFilter,
  PageSetup,
];

export const PAGE_CONTROLLERS: Type<object>[] = [
  RegistrationPages,
  LoginPages,
  PasswordPages,
  AccountPages,
  TwoFactorPages,
  AssetController,
];
