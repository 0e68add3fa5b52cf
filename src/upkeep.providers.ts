import type { Type } from '@nestjs/common';
import { SiteKeyCheck } from './accounts/site-key-check';

export const UPKEEP_PROVIDERS: Type[] = [SiteKeyCheck];
