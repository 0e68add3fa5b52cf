import { expect, it } from 'vitest';
import { EMAIL, PASSWORD } from '../../support/app';
import { startPages } from '../../web/pages/support';

it('a name is chosen at registration, typed at login and changed on the account page', async () => {
  const site = await startPages({ usernames: { required: true }, registration: { activation: false } });
  await site.createUser({ email: 'bob@example.org', username: 'bob' });
  expect((await site.open('register')).input('username')).toHaveProperty('required');
  const refused = await site.submit('register', { email: EMAIL, password: PASSWORD, username: '"><b>' });
  expect(refused.errorOf('username')).toContain('Use letters from one alphabet');
  expect(refused.input('username').value).toBe('"><b>');

  const login = await site.follow('register', { email: EMAIL, password: PASSWORD, username: 'Ada' });
  expect(login.words).toContain('Email address or username');
  expect(login.input('email')).toMatchObject({ type: 'text', autocomplete: 'username', autocapitalize: 'none' });
  expect((await site.follow('login', { email: ' ADA ', password: PASSWORD })).words).toMatch(/Your details Ada/);

  const taken = await site.submit('me', { profile: '', username: 'Bob' });
  expect([taken.status, taken.errorOf('username')]).toEqual([409, 'That username is already taken.']);
  expect((await site.follow('me', { profile: '', username: 'lovelace' })).input('username').value).toBe('lovelace');
});
