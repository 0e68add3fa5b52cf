import { IsString } from 'class-validator';
import { describe, expect, it } from 'vitest';
import { CleanupService, InvitationService } from '../../src';
import { startAdmin } from '../support/admin';
import { DAY, EMAIL, NEW_PASSWORD, PASSWORD, SITE, startApp, tally, times, travel } from '../support/app';
import { Authenticator, addPasskey } from '../support/authenticator';

const GRACE = 'grace@example.org';

async function startInviting(options = {}) {
  const site = await startAdmin({ invitations: true, registration: { enabled: false }, ...options });
  async function invite(body = {}) {
    const reply = await site.client.post('admin/invitations', { email: GRACE, roles: ['editor'], ...body });
    expect(reply.outcome).toBe('201 invitation_sent');
    return { ...reply.body.invitation, key: await site.lastKey('invitation') };
  }
  const accept = (key, more = {}, client = site.browser()) =>
    client.post('accept-invitation', { key, password: NEW_PASSWORD, ...more });
  return { ...site, invite, accept, listed: async () => (await site.client.get('admin/invitations')).body.items };
}

describe('an invitation', () => {
  it('is mailed in the chosen language, and makes a verified account with its roles while registration is closed', async () => {
    const site = await startInviting({ email: { bannedDomains: ['example.org'] } });
    const { key } = await site.invite({ email: ' Grace@Example.org', language: 'de' });
    expect(await site.mails()).toMatchObject([
      { to: GRACE, language: 'de-DE', link: `${SITE.url}/account/accept-invitation?key=${key}` },
    ]);
    expect([await site.listed(), await site.accounts.findByEmail(GRACE)]).toMatchObject([
      [{ email: GRACE, roles: ['editor'], invitedBy: 1 }],
      null,
    ]);
    for (let opened = 0; opened < 2; opened++) {
      expect((await site.browser().get(`/account/accept-invitation?key=${key}`)).status).toBe(200);
      expect((await site.post('check-invitation', { key })).body).toMatchObject({
        email: GRACE,
        hasAccount: false,
        needsPassword: true,
      });
    }
    const reply = await site.accept(` ${key.toUpperCase()}\n`);
    expect([reply.outcome, reply.setCookie(), await site.listed()]).toEqual(['200 invitation_accepted', undefined, []]);
    expect(await site.accounts.findByEmail(GRACE)).toMatchObject({
      status: 'active',
      emailVerified: true,
      roles: ['editor'],
      language: 'de-DE',
    });
    expect(await site.tryLogin({ email: GRACE, password: NEW_PASSWORD })).toBe('200 logged_in');
    expect(site.events.slice(-5, -1)).toMatchObject([
      { name: 'invitation.sent', actorId: 1, email: GRACE },
      { name: 'account.registered' },
      { name: 'role.granted' },
      { name: 'invitation.accepted', invitedBy: 1 },
    ]);
    expect(JSON.stringify([site.events, await site.rows('audit')])).not.toContain(key);
  });

  it('works once, also in parallel, for its address and roles alone, and stays good after a refused form', async () => {
    class Profile {
      @IsString() name;
    }
    const site = await startInviting({ profile: Profile, usernames: true });
    const { key } = await site.invite();
    const profile = { name: 'Grace' };
    const refusals = [
      { profile, email: 'other@example.org' },
      { profile, roles: ['admin'] },
      {},
      { profile, password: undefined },
    ];
    for (const more of refusals) expect((await site.accept(key, more)).outcome).toBe('400 request_invalid');
    expect((await site.accept(key, { profile, password: 'short' })).outcome).toBe('400 password_short');
    expect(JSON.stringify(await site.rows('invitations'))).not.toContain(key);
    const replies = await times(4, () => site.accept(key, { profile, username: 'grace' }));
    expect(tally(replies)).toEqual({ '200 invitation_accepted': 1, '400 invitationkey_incorrect': 3 });
    expect(await site.accounts.findByEmail(GRACE)).toMatchObject({ profile, username: 'grace' });
  });

  it('expires, and its key dies when it is sent again, replaced or revoked', async () => {
    const site = await startInviting({ session: { lifetime: '60 days', freshFor: '60 days' } });
    const first = await site.invite({ roles: ['admin'] });
    await times(3, () => site.client.post('admin/invitations', { email: GRACE, roles: ['admin'] }));
    const second = await site.invite();
    expect(await site.listed()).toMatchObject([{ id: first.id, roles: ['editor'] }]);
    travel(7 * DAY);
    expect([await site.accept(first.key), await site.accept(second.key)].map(({ outcome }) => outcome)).toEqual([
      '400 invitationkey_incorrect',
      '400 invitationkey_expired',
    ]);
    expect(await site.rows('attempts')).toHaveLength(2);
    await site.get(CleanupService).deleteExpired();
    expect((await site.client.post(`admin/invitations/${first.id}/resend`)).outcome).toBe('200 invitation_sent');
    const key = await site.lastKey('invitation');
    expect([(await site.post('check-invitation', { key })).status, (await site.accept(second.key)).body.code]).toEqual([
      200,
      'invitationkey_incorrect',
    ]);
    const revoke = async (id) => (await site.client.send('DELETE', `admin/invitations/${id}`)).outcome;
    expect([await revoke(first.id), await revoke(first.id), await revoke('x')]).toEqual([
      '200 invitation_revoked',
      ...Array(2).fill('404 invitation_not_found'),
    ]);
    expect([(await site.accept(key)).body.code, site.events.at(-1)]).toMatchObject([
      'invitationkey_incorrect',
      { name: 'invitation.revoked', actorId: 1 },
    ]);
  });

  it('needs no password where another way in is on, and opens a session only if its user would have none', async () => {
    const byMail = await startInviting({ emailLogin: true });
    const reply = await byMail.accept((await byMail.invite()).key, { password: undefined });
    expect([reply.outcome, reply.setCookie()]).toEqual(['200 invitation_accepted', undefined]);
    expect((await byMail.accounts.findByEmail(GRACE)).hasPassword).toBe(false);

    const site = await startInviting({ passkeys: true });
    const client = site.browser();
    expect((await site.accept((await site.invite()).key, { password: undefined }, client)).body).toMatchObject({
      code: 'invitation_accepted',
      user: { email: GRACE, roles: ['editor'] },
    });
    expect((await addPasskey(client, new Authenticator())).status).toBe(201);
  });

  it('to an address that has an account adds its roles, and never changes its password', async () => {
    const site = await startInviting({ emailLogin: true });
    await site.setRoles(2, ['payer']);
    const { key } = await site.invite({ email: EMAIL });
    expect((await site.ada.get('me')).body.user.roles).toEqual(['payer']);
    expect(
      [await site.accept(key), await site.accept(key, {}, site.client), await site.accept(key, {}, site.ada)].map(
        ({ outcome }) => outcome,
      ),
    ).toEqual(['403 invitation_needs_login', '403 invitation_needs_login', '400 request_invalid']);
    const reply = await site.accept(key, { password: undefined }, site.ada);
    expect([reply.outcome, reply.setCookie()]).toEqual(['200 invitation_accepted', undefined]);
    expect((await site.ada.get('/orders')).body.user).toMatchObject({
      roles: ['editor', 'payer'],
      emailVerified: true,
    });
    expect([await site.tryLogin({ password: NEW_PASSWORD }), await site.tryLogin()]).toEqual([
      '401 email_password_incorrect',
      '200 logged_in',
    ]);
    await site.accounts.disable(2);
    expect((await site.accept((await site.invite({ email: EMAIL })).key)).outcome).toBe('403 account_disabled');
  });

  it.for([true, false])('gives nothing to whoever registered the address first; activation: %s', async (activation) => {
    const site = await startInviting({ registration: { activation } });
    const { key } = await site.invite({ roles: ['admin'] });
    await site.post('register', { email: GRACE, password: PASSWORD });
    expect((await site.accept(key)).outcome).toBe('403 invitation_needs_login');
    if (activation) await site.post('activate', { key: await site.lastKey('activation') });
    expect((await site.accept(key)).outcome).toBe('403 invitation_needs_login');
    expect((await site.accounts.findByEmail(GRACE)).roles).toEqual([]);
    await site.post('request-reset', { email: GRACE });
    await site.post('reset-password', { key: await site.lastKey('reset'), password: NEW_PASSWORD });
    const grace = site.browser();
    await grace.post('login', { email: GRACE, password: NEW_PASSWORD });
    expect((await site.accept(key, { password: undefined }, grace)).outcome).toBe('200 invitation_accepted');
    expect(await site.tryLogin({ email: GRACE })).toBe('401 email_password_incorrect');
  });

  it.for([
    (site, id) => site.setRoles(id, []),
    (site, id) => site.accounts.disable(id),
    (site, id) => site.accounts.forceDelete(id),
  ])('lapses when its sender is an admin no longer, until another sends it again: %#', async (remove) => {
    const site = await startInviting();
    const other = await site.member(['admin']);
    await other.post('admin/invitations', { email: GRACE, roles: ['admin'] });
    await remove(site, other.id);
    expect((await site.accept(await site.lastKey('invitation'))).outcome).toBe('400 invitationkey_expired');
    await site.client.post('admin/invitations/1/resend');
    expect((await site.accept(await site.lastKey('invitation'))).outcome).toBe('200 invitation_accepted');
  });

  it('is refused for a bad address, role or language, and where no mail would go', async () => {
    const site = await startInviting();
    const invite = (body) => site.client.post('admin/invitations', { email: GRACE, ...body });
    for (const body of [{ email: 'nonsense' }, { roles: ['owner'] }, { roles: 'admin' }, { language: 'xx' }])
      expect((await invite(body)).body.errors[0].field).toBe(Object.keys(body)[0]);
    expect((await invite({})).body.invitation).not.toHaveProperty('key');
    const quiet = await startInviting({ mail: { suppress: true } });
    for (const [path, body] of [['admin/invitations', { email: GRACE }], ['admin/invitations/1/resend']])
      expect((await quiet.client.post(path, body)).body.code).toBe('function_disabled');
  });
});

it('InvitationService needs neither roles nor an admin, and hands over the key with mail suppressed', async () => {
  const site = await startApp({ invitations: true, mail: { suppress: true } });
  const invitations = site.get(InvitationService);
  await expect(invitations.invite({ email: GRACE, roles: ['admin'] })).rejects.toMatchObject({ code: 'role_unknown' });
  const { key, invitedBy } = await invitations.invite({ email: GRACE });
  expect([(await invitations.accept({ key, password: PASSWORD })).user.email, invitedBy]).toEqual([GRACE, null]);
  expect((await site.browser().get('admin/invitations')).status).toBe(404);
  const off = (await startApp()).get(InvitationService);
  for (const name of ['invite', 'list', 'resend', 'revoke', 'check', 'accept'])
    await expect(off[name]({})).rejects.toMatchObject({ code: 'function_disabled' });
});
