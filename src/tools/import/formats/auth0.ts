import { type Format, identitiesOf } from '../people/format';
import { rolesInClaims } from '../people/person';
import { listOf, objectOf, textOf } from '../values/cells';

export const auth0: Format = {
  read(row, { id, email, username, verified, roles }) {
    const identifiers = listOf(row.value('identifiers')).map(objectOf);
    const [address, name] = ['email', 'username'].map((type) => identifiers.find((each) => each.type === type));
    const given = row.text('user_id') || row.text('alt_id') || id;
    const pairs = listOf(row.value('identities')).map(objectOf);
    return {
      id: !given || given.includes('|') ? given : `auth0|${given}`,
      ...(email || !address
        ? { email, verified }
        : { email: textOf(address.value), verified: address.verified === true }),
      username: username || textOf(name?.value),
      roles: [...roles, ...rolesInClaims(row.value('app_metadata'))],
      identities: identitiesOf(
        pairs.map((each) => [textOf(each.provider), textOf(each.user_id)]),
        'auth0',
        'email',
        'sms',
      ),
    };
  },
  caveat:
    "Auth0's export of hashes does not say who is blocked, or has roles, linked accounts or a second factor. Add `blocked` to its lines, or disable those users afterwards.",
};
