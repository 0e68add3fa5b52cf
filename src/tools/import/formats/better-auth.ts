import { type Format, identitiesOf } from '../people/format';

export const betterAuth: Format = {
  tables: ['user', 'users', 'User'],
  relations: () => ({
    accounts: {
      tables: ['account', 'accounts', 'Account'],
      key: ['userId'],
      columns: ['providerId', 'accountId', 'password'],
      isNeeded: true,
    },
    passkeys: { tables: ['passkey', 'passkeys', 'Passkey'], key: ['userId'], columns: [] },
  }),
  read(row, { id, email, hash, username, lost }, related) {
    const accounts = related('accounts', id);
    const shown = row.text('displayUsername');
    return {
      // An anonymous user's address is made up.
      email: row.flag('isAnonymous') ? '' : email,
      hash: accounts.find((account) => account.text('providerId') === 'credential')?.text('password') ?? hash,
      username: shown.toLowerCase() === username.toLowerCase() ? shown : username,
      identities: identitiesOf(
        accounts.map((each) => [each.text('providerId'), each.text('accountId')]),
        'credential',
      ),
      lost: related('passkeys', id).length > 0 ? [...lost, 'passkey'] : lost,
    };
  },
};
