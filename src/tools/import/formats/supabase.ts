import { type Format, identitiesOf } from '../people/format';
import { rolesInClaims } from '../people/person';

export const supabase: Format = {
  tables: ['auth.users'],
  // Its `role` is the database's, and its `confirmed_at` may be a phone's.
  map: { roles: '', verified: 'email_confirmed_at' },
  relations: () => ({
    // Before `provider_id`, the subject was in `id`.
    identities: { tables: ['identities'], key: ['user_id'], columns: ['provider', 'provider_id', 'id'] },
    factors: { tables: ['mfa_factors'], key: ['user_id'], columns: ['status'] },
  }),
  read(row, { id, status, verified, roles, lost }, related) {
    const pairs = related('identities', id).map(
      (each) => [each.text('provider'), each.text('provider_id') || each.text('id')] as const,
    );
    return {
      status: status === 'active' && verified === false ? 'pending' : status,
      roles: [...roles, ...rolesInClaims(row.value('raw_app_meta_data'))],
      identities: identitiesOf(pairs, 'email', 'phone'),
      lost: related('factors', id).some((each) => each.text('status') === 'verified')
        ? [...lost, 'second_factor']
        : lost,
    };
  },
};
