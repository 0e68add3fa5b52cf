import type { Type } from '@nestjs/common';
import { AccountOverview } from './account-overview';
import { AccountPages } from './account.pages';
import { AssetController } from './assets/asset.controller';
import { AssetStore } from './assets/asset.store';
import { LoginLanding } from './login-landing';
import { LoginRedirect } from './login-redirect';
import { PageReplies } from './page-replies';
import { PageSetup } from './page-setup';
import { PageViews } from './page-views';
import { PageFilter } from './page.filter';
import { Visits } from './visit';

export const PAGE_PROVIDERS: Type[] = [
  ...[AssetStore, Visits, AccountOverview, PageViews, PageReplies],
  ...[LoginRedirect, LoginLanding, PageFilter, PageSetup],
];

export const SHARED_PAGE_CONTROLLERS: Type<object>[] = [AccountPages, AssetController];
