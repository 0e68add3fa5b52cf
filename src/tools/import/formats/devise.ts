import { type Format, identitiesOf } from '../people/format';

export const devise: Format = {
  tables: ['users'],
  map: { verified: 'confirmed_at' },
  // Those of rolify.
  relations: (table) => ({
    grants: { tables: [`${table}_roles`], key: [`${table.replace(/s$/, '')}_id`], columns: ['role_id'] },
    roles: { tables: ['roles'], key: ['id'], columns: ['name', 'resource_type'] },
  }),
  read(row, { id, status, verified, roles, lost }, related) {
    const held = related('grants', id).flatMap((grant) => related('roles', grant.text('role_id')));
    const whole = held.filter((role) => !role.text('resource_type'));
    // Nothing in the row says whether time would have lifted the lock.
    const isLocked = row.flag('locked_at');
    return {
      status: status === 'active' && verified === false ? 'pending' : status,
      roles: [...roles, ...whole.map((role) => role.text('name'))],
      identities: identitiesOf([[row.text('provider'), row.text('uid')]], 'email'),
      lost: [
        ...lost,
        ...(isLocked ? (['ban_end'] as const) : []),
        ...(whole.length < held.length ? (['role'] as const) : []),
      ],
    };
  },
  caveat: "If the site had a pepper, its users can log in only once the app's password.devisePepper is set to it.",
};
