import type { Feature } from '../../web/feature';
import { emailChange } from '../email-change/email-change.feature';
import { AccountController } from './account.controller';
import { DeletionAction } from './deletion.action';
import { DeletionFlow } from './deletion.flow';
import { ProfileFlow } from './profile.flow';
import { REPLIES } from './profile.names';
import { ProfilePages } from './profile.pages';
import { ProfileRows } from './profile.rows';

/** Reading, changing and deleting one's own account. */
export const profile: Feature = {
  needs: [emailChange],
  replies: REPLIES,
  providers: [ProfileFlow, DeletionFlow, DeletionAction],
  controllers: [AccountController],
  pageControllers: [ProfilePages],
  accountRows: ProfileRows,
};
