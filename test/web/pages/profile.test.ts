import {
  Equals,
  IsBoolean,
  IsDateString,
  IsEnum,
  IsIn,
  IsInt,
  IsOptional,
  IsString,
  MaxLength,
  Min,
} from 'class-validator';
import { describe, expect, it } from 'vitest';
import { EMAIL, PASSWORD } from '../../support/app';
import { startOnAccountPage, startPages } from './support';

enum Size {
  Small = 1,
  Large = 2,
}

class Profile {
  @IsString() @MaxLength(10) firstName: string;
  @IsOptional() @IsInt() @Min(0) age?: number;
  @IsBoolean() newsletter = true;
  @IsOptional() @IsIn(['red', 'blue']) team?: string;
  @IsOptional() @IsEnum(Size) size?: Size;
  @IsOptional() @IsDateString() birthday?: string;
  @IsOptional() @MaxLength(500) about?: string;
  @IsOptional() @IsString({ each: true }) tags?: string[];
}

const ACCOUNT = { email: EMAIL, password: PASSWORD };

describe('profile fields', () => {
  it("get a control by their rules, and the host's label or their name", async () => {
    const messages = { 'en-GB': { profile_age: 'Years of age', profile_team_red: 'The Reds' } };
    const page = await (await startPages({ profile: Profile, messages })).open('register');
    expect(page.input('profile.firstName')).toMatchObject({ type: 'text', required: '', autocomplete: 'given-name' });
    expect(page.input('profile.age').type).toBe('number');
    expect(page.input('profile.birthday').type).toBe('date');
    expect(page.input('profile.newsletter')).toMatchObject({ type: 'checkbox', checked: '' });
    expect(page.tags('textarea')[0].name).toBe('profile.about');
    expect(page.tags('option').map(({ value }) => value)).toEqual(['', 'red', 'blue', '', '1', '2']);
    expect(page.input('profile.tags')).toBeUndefined();
    expect(page.words).toMatch(/First name Years of age optional Newsletter Team optional — The Reds Blue/);
  });

  it('are stored with their types', async () => {
    const { submit, accounts } = await startPages({ profile: Profile });
    const typed = {
      firstName: ' Ada ',
      age: ' 0 ',
      team: '',
      size: '2',
      birthday: '1990-12-10',
      about: 'a\r\nb',
      role: 'admin',
    };
    const fields = Object.fromEntries(Object.entries(typed).map(([name, value]) => [`profile.${name}`, value]));
    await submit('register', { ...ACCOUNT, ...fields });
    const { profile } = await accounts.findByEmail(EMAIL);
    expect(profile).toEqual({
      firstName: 'Ada',
      age: 0,
      newsletter: false,
      size: 2,
      birthday: '1990-12-10',
      about: 'a\nb',
    });
  });

  it('show each error beside its field, with what was typed', async () => {
    const { submit } = await startPages({ profile: Profile });
    const page = await submit('register', { ...ACCOUNT, 'profile.age': '0x10', 'profile.team': 'blue' });
    expect(page.errorOf('profile.firstName')).toBe('This field is required.');
    expect([page.errorOf('profile.age'), page.input('profile.age').value]).toEqual([
      'This value is not valid.',
      '0x10',
    ]);
    expect(
      page
        .tags('option')
        .filter((option) => 'selected' in option)
        .map(({ value }) => value),
    ).toEqual(['blue', '']);
    expect(page.input('profile.newsletter').checked).toBeUndefined();
  });

  it('can demand a tick, and name a field that the form cannot show', async () => {
    class Terms {
      @Equals(true) terms: boolean;
      @IsString({ each: true }) petNames: string[];
    }
    const page = await (await startPages({ profile: Terms })).submit('register', ACCOUNT);
    expect(page.input('profile.terms')).toMatchObject({ type: 'checkbox', required: '', 'aria-invalid': 'true' });
    expect(page.alert).toContain('Pet names: This field is required.');
  });

  it('are changed and cleared on the account page, which loses nothing that it was not asked to', async () => {
    const profile = { firstName: 'Ada', age: 36, birthday: '1990-12-10T08:00:00Z', tags: ['a'] };
    const site = await startOnAccountPage({ profile: Profile }, {}, { profile });
    const older = JSON.stringify({ ...profile, team: 'green', newsletter: true });
    await site.dataSource.query('UPDATE auth_users SET profile = ?', [older]);
    expect((await site.open('/account')).tags('option')).toContainEqual({ value: 'green', selected: '' });

    const form = { profile: '', 'profile.age': '', 'profile.team': 'green', 'profile.birthday': '1990-12-10' };
    const refused = await site.submit('me', { ...form, 'profile.firstName': 'Augusta Ada King' });
    expect(refused.errorOf('profile.firstName')).toBe('This value is too long.');
    expect(refused.input('profile.firstName').value).toBe('Augusta Ada King');

    expect((await site.follow('me', { ...form, 'profile.firstName': 'Augusta' })).notice).toContain('saved');
    const stored = (await site.accounts.findByEmail(EMAIL)).profile;
    expect({ age: null, ...stored }).toEqual({
      ...profile,
      firstName: 'Augusta',
      age: null,
      team: 'green',
      newsletter: false,
    });
  });
});
