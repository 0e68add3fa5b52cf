import type { Relation } from '../dataset';
import type { Format } from '../people/format';

export const laravel: Format = {
  tables: ['users'],
  // Those of spatie/laravel-permission, whose rows can be of other models too.
  relations: (table): Record<string, Relation> =>
    table === 'users'
      ? {
          grants: {
            tables: ['model_has_roles'],
            key: ['model_id', 'model_uuid'],
            columns: ['role_id', 'model_type', 'team_id'],
          },
          roles: { tables: ['roles'], key: ['id', 'uuid'], columns: ['name'] },
        }
      : {},
  read(_, { id, roles, lost }, related) {
    const grants = related('grants', id).filter((grant) => /(^|\\)users?$/i.test(grant.text('model_type')));
    const whole = grants.filter((grant) => !grant.text('team_id'));
    return {
      roles: [
        ...roles,
        ...whole.flatMap((grant) => related('roles', grant.text('role_id')).map((role) => role.text('name'))),
      ],
      lost: whole.length < grants.length ? [...lost, 'role'] : lost,
    };
  },
};
