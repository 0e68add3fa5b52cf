import type { ActiveSession } from '../../core/sessions/active-session';
import { PageReplies } from '../../web/pages/page-replies';
import { ACCOUNT_PAGE, type PageSpec } from '../../web/pages/page-spec';
import { Active, CurrentVisit, PageController, Shows, ShowsAt, Takes } from '../../web/pages/page.decorator';
import { profileChanges } from '../../web/pages/profile-form';
import { chosenValues, passwordOwner, passwordPrompt } from '../../web/pages/views/fields';
import { links } from '../../web/pages/views/parts';
import type { Visit } from '../../web/pages/visit';
import { DeletionAction } from './deletion.action';
import { ProfileFlow } from './profile.flow';

const DELETE: PageSpec = {
  name: 'delete-account',
  title: 'page_delete_account',
  route: 'delete-account',
  access: 'session',
  prompt: 'sensitive',
  form: (visit) => ({
    intro: 'page_delete_account_intro',
    lead: passwordOwner(visit),
    fields: passwordPrompt(visit),
    danger: true,
    footer: links(visit, ['account']),
  }),
};

@PageController()
export class ProfilePages {
  constructor(
    private readonly profiles: ProfileFlow,
    private readonly deletion: DeletionAction,
    private readonly pages: PageReplies,
  ) {}

  @ShowsAt(ACCOUNT_PAGE, 'me')
  profilePage(@CurrentVisit() visit: Visit): void {
    this.pages.redirect(visit, visit.path('account'));
  }

  @Takes(ACCOUNT_PAGE, 'me')
  async updateProfile(@CurrentVisit() visit: Visit, @Active() { user }: ActiveSession): Promise<void> {
    const profile = profileChanges(visit, user.profile);
    const changes = { ...chosenValues(visit), ...(Object.keys(profile).length > 0 && { profile }) };
    await this.profiles.update(user.id, changes, visit.client, 'user');
    return this.pages.finish(visit, 'account', 'profile_updated');
  }

  @Shows(DELETE)
  deleteAccountPage(@CurrentVisit() visit: Visit): Promise<void> {
    return this.pages.show(visit, DELETE);
  }

  @Takes(DELETE)
  async deleteAccount(@CurrentVisit() visit: Visit, @Active() { user }: ActiveSession): Promise<void> {
    return this.pages.finish(visit, 'login', await this.deletion.run(visit.field('password'), user, visit));
  }
}
