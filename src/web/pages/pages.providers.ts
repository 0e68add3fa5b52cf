import type { Type } from '@nestjs/common';
import { LoginPages } from '../../features/password-login/login.pages';
import { PasswordPages } from '../../features/password-login/password.pages';
import { AccountPages } from '../../features/profile/profile.pages';
import { RegistrationPages } from '../../features/registration/registration.pages';
import { TwoFactorPages } from '../../features/two-factor/two-factor.pages';
import { AssetController } from './assets/asset.controller';
import { AssetStore } from './assets/asset.store';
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
