import { IsOptional, IsString } from 'class-validator';
import { describe, expect, it } from 'vitest';
import { InvitationService } from '../../../src';
import { ADMIN, startAdmin } from '../../support/admin';
import { EMAIL, MINUTE, PASSWORD, SITE, startApp, travel } from '../../support/app';
import { visitor } from '../../web/pages/support';

const PAGES = ['admin', 'admin/users', 'admin/user?id=2', 'admin/audit', 'admin/invitations'];
const ALL = { invitations: true, admin: { impersonation: true } };

describe("the admin's pages", () => {
  it('show nothing to anybody else, whatever they send', async () => {
    const site = await startAdmin(ALL);
    const [ada, stranger] = [visitor(site.ada), visitor(site.browser())];
    for (const path of PAGES) {
      const page = await ada.open(path);
      expect([page.status, page.words.includes(ADMIN), page.actions], path).toEqual([403, false, []]);
      expect((await stranger.open(path)).location).toBe(
        `/account/login?next=${encodeURIComponent(`/account/${path}`)}`,
      );
    }
    const fields = { id: '1', action: 'delete', sure: 'yes', email: 'grace@example.org' };
    for (const path of ['admin/user', 'admin/invitations', 'admin/impersonate']) {
      const page = await ada.submit(path, fields);
      expect([page.status, page.words.includes(ADMIN)], path).toEqual([403, false]);
    }
    expect([(await ada.open('/account')).links, (await site.open('/account')).links]).toEqual([
      expect.not.arrayContaining(['/account/admin']),
      expect.arrayContaining(['/account/admin']),
    ]);
  });

  it("are in English, and keep users' text as text", async () => {
    class Profile {
      @IsOptional() @IsString() name;
    }
    const site = await startAdmin({ ...ALL, profile: Profile, email: { checkSyntax: false } });
    const odd = '"\'><x-odd>';
    await site.accounts.update(2, { email: "a'&amp@example.org", profile: { name: odd } });
    await site.login({ email: "a'&amp@example.org" }, site.browser('203.0.113.7', { 'user-agent': odd }));
    for (const path of [
      ...PAGES,
      `admin/users?search=${encodeURIComponent(odd)}`,
      `admin/audit?user=${encodeURIComponent(odd)}`,
    ]) {
      const page = await site.open(path, { 'accept-language': 'ar' });
      expect([page.status, page.tags('x-odd'), page.tags('html')[0].lang, page.tags('html')[0].dir], path).toEqual([
        200,
        [],
        'en-GB',
        'ltr',
      ]);
    }
    const page = await site.open('admin/user?id=2');
    expect([page.heading, page.words]).toEqual(["a'&amp@example.org", expect.stringContaining(`Name ${odd}`)]);
    expect(
      (await site.submit('admin/invitations', { action: 'revoke', email: odd, [odd]: odd })).tags('x-odd'),
    ).toEqual([]);
  });

  it('ask before they destroy, and not before they help', async () => {
    const site = await startAdmin(ALL);
    await site.setRoles(2, ['payer']);
    const { id } = await site.get(InvitationService).invite({ email: 'grace@example.org' });
    site.events.length = 0;
    const forms = [
      ...['logout', 'disable', 'remove-two-factor', 'delete', 'roles'].map((action) => [
        'admin/user',
        { id: '2', action },
      ]),
      ['admin/invitations', { id, action: 'revoke' }],
    ];
    for (const [path, fields] of forms)
      expect((await site.submit(path, fields)).input('sure')?.value, fields.action).toBe('yes');
    expect(site.events).toEqual([]);
    const done = async (fields) => (await site.follow('admin/user', { id: '2', ...fields })).notice;
    expect(await done({ action: 'roles', 'role.payer': 'on', 'role.editor': 'on' })).toBe('The roles have been saved.');
    expect(await done({ action: 'send-reset' })).toContain('has been sent a link');
    expect(await done({ action: 'delete', sure: 'yes' })).toBe('The account has been deleted.');
    const last = await site.submit('admin/user', {
      id: '1',
      action: 'disable',
      sure: 'yes',
      next: '/account/admin/user?id=1',
    });
    expect([last.status, last.links.at(-1)]).toEqual([409, '/account/admin/user?id=1']);
    expect((await site.submit('admin/user', { id: '1', action: 'constructor' })).status).toBe(400);
    await site.member(['admin']);
    expect((await site.submit('admin/user', { id: '1', action: 'roles', sure: 'yes' })).location).toBe('/account');
  });

  it('send a stale admin to confirm, and then back to that user', async () => {
    const site = await startAdmin();
    travel(11 * MINUTE);
    const next = (await site.open('admin/user?id=2')).input('next').value;
    const { location } = await site.submit('admin/user', { id: '2', action: 'disable', sure: 'yes', next });
    expect(location).toBe(`/account/login?next=${encodeURIComponent('/account/admin/user?id=2')}&confirm=1`);
    expect((await site.accounts.findById(2)).status).toBe('active');
  });

  it('keep their filters from page to page', async () => {
    const site = await startAdmin();
    for (let index = 0; index < 51; index++) await site.accounts.create({ email: `a${100 + index}@example.org` });
    const first = await site.open('admin/users?search=a1&status=active&role=');
    const second = await site.open(first.links.at(-1));
    expect([first.tags('tr').length, second.tags('tr').length, second.input('search').value]).toEqual([51, 2, 'a1']);
    const trail = await site.open(`admin/audit?user=${ADMIN}&event=role.granted`);
    expect([trail.tags('tr').length, trail.tags('option').map(({ value }) => value)]).toEqual([
      2,
      ['', 'account.created', 'role.granted'],
    ]);
    expect((await site.open('admin/audit?user=nobody@example.org')).words).toContain('No events.');
  });

  it('draw a bar for each day, and give the numbers too', async () => {
    const site = await startAdmin();
    await site.tryLogin({ password: 'wrong' });
    const page = await site.open('admin');
    expect(page.tags('svg').map((svg) => svg['aria-label'].split(',')[0])).toEqual([
      'Registrations by day: 2 in all',
      'Logins by day: 0 in all',
      'Failed logins by day: 1 in all',
    ]);
    expect([
      page.tags('rect').length,
      page.tags('rect').filter(({ height }) => height !== '0').length,
      page.tags('tr').length,
    ]).toEqual([90, 2, 31]);
    const unaudited = await startAdmin({ audit: { enabled: false }, routes: { disable: ['admin/audit'] } });
    expect([(await unaudited.open('admin')).tags('svg').length, (await unaudited.open('admin')).words]).toEqual([
      1,
      expect.not.stringMatching(/Audit|Invit/),
    ]);
  });

  it("mark an impersonation above the host's own template, and work with the REST routes off", async () => {
    const site = await startAdmin({ ...ALL, routes: { api: false }, pages: { templates: { account: () => 'Mine' } } });
    const page = await site.follow('admin/impersonate', { id: '2' });
    expect([page.words, page.actions]).toEqual([
      expect.stringMatching(/as ada@example.org, until .* Mine$/),
      ['/account/admin/stop-impersonating'],
    ]);
    expect((await site.follow('admin/stop-impersonating')).heading).toBe('Users');
  });
});

describe("an invitation's page", () => {
  async function startInvited(options = {}, email = 'grace@example.org') {
    const site = await startApp({ invitations: true, ...options });
    await site.get(InvitationService).invite({ email });
    const [mail] = await site.mails();
    return { ...site, ...visitor(site.browser()), mail, key: mail.key, path: mail.link.replace(SITE.url, '') };
  }

  it('shows its address, keeps its key through a refusal, and leads to the login', async () => {
    const site = await startInvited();
    const page = await site.open(site.path);
    expect([page.input('email').value, page.input('email').readonly, page.input('password').required]).toEqual([
      'grace@example.org',
      '',
      '',
    ]);
    const fields = { key: site.key, email: 'other@example.org', password: PASSWORD };
    const refused = await site.submit('accept-invitation', { ...fields, repeatPassword: 'other' });
    expect([refused.errorOf('repeatPassword'), refused.input('key').value]).toEqual([
      'The two passwords are not the same.',
      site.key,
    ]);
    expect((await site.follow('accept-invitation', fields)).heading).toBe('Log in');
    expect(await site.tryLogin({ email: 'grace@example.org' })).toBe('200 logged_in');
    const used = await site.open(site.path);
    expect([used.status, used.actions, await site.rows('attempts')]).toEqual([400, [], []]);
  });

  it("takes a typed key, and can lead to a page of the host's", async () => {
    const site = await startInvited({
      mail: { showKey: true },
      invitations: { page: 'https://app.example/join/{key}' },
    });
    expect([site.mail.link, site.mail.text]).toEqual([
      `https://app.example/join/${site.key}`,
      expect.stringContaining(`this one: ${site.key}`),
    ]);
    expect((await site.open('accept-invitation')).input('key').type).toBe('text');
    expect((await site.submit('accept-invitation', { key: site.key })).input('password')).toBeDefined();
  });

  it('asks an account for no password, and sends its owner to log in and back', async () => {
    const site = await startInvited({ registration: { activation: false } }, EMAIL);
    await site.post('register', { email: EMAIL, password: PASSWORD });
    expect((await site.open(site.path)).input('password')).toBeUndefined();
    const fields = { key: site.key, email: EMAIL };
    const refused = await site.submit('accept-invitation', fields);
    expect([refused.status, refused.links[1]]).toEqual([403, `/account/login?next=${encodeURIComponent(site.path)}`]);
    await site.logIn();
    expect((await site.follow('accept-invitation', fields)).notice).toContain('accepted the invitation');
    expect(await site.tryLogin()).toBe('200 logged_in');
  });
});
