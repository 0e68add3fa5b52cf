import { type Format, identitiesOf } from '../people/format';
import { listOf, objectOf, textOf } from '../values/cells';

const OWNER = ['user_id', 'user'];

export const django: Format = {
  tables: ['auth_user'],
  relations: (table) => ({
    memberships: {
      tables: [`${table}_groups`],
      key: [...OWNER, `${table.replace(/.*_/, '')}_id`],
      columns: ['group_id'],
    },
    groups: { tables: ['auth_group'], key: ['id'], columns: ['name'] },
    // Those of django-allauth and django-otp.
    addresses: { tables: ['account_emailaddress'], key: OWNER, columns: ['email', 'verified'] },
    accounts: { tables: ['socialaccount_socialaccount'], key: OWNER, columns: ['provider', 'uid'] },
    authenticators: { tables: ['mfa_authenticator'], key: OWNER, columns: [] },
    devices: { tables: ['otp_totp_totpdevice'], key: OWNER, columns: [] },
  }),
  /** For the output of `dumpdata`. The users' model may have any name. */
  sort(record) {
    if (typeof record.model !== 'string' || !record.fields) return { values: record };
    const values = { id: record.pk, ...objectOf(record.fields) };
    return 'password' in values && 'last_login' in values
      ? { values }
      : { table: record.model.replace('.', '_'), values };
  },
  read(row, { id, email, hash, username, verified, roles, lost }, related) {
    // With `--natural-foreign`, a dump names a user or a group by a list that holds its name.
    const own = (relation: string) => [...related(relation, id), ...related(relation, textOf([username]))];
    const groups = [...listOf(row.value('groups')), ...own('memberships').map((each) => each.value('group_id'))];
    const names = groups.map((group) =>
      Array.isArray(group) ? textOf(group[0]) : (related('groups', textOf(group))[0]?.text('name') ?? textOf(group)),
    );
    const address = own('addresses').find((each) => each.text('email').toLowerCase() === email.toLowerCase());
    return {
      hash: hash.startsWith('!') ? '' : hash,
      verified: address ? address.flag('verified') : verified,
      roles: [...roles, ...(row.flag('is_staff') ? ['staff'] : []), ...names],
      identities: identitiesOf(own('accounts').map((each) => [each.text('provider'), each.text('uid')])),
      lost: [...own('authenticators'), ...own('devices')].length > 0 ? [...lost, 'second_factor'] : lost,
    };
  },
};
