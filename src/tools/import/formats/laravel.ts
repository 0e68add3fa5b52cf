import type { Relation } from '../dataset';
import type { Format } from '../people/format';

/** A `User` in any other namespace may be of another table. */
const USER_MODEL = /^(App\\(Models\\)?)?users?$/i;
/** Any other names a team, under whatever the app calls one. */
const PLAIN_COLUMN = /^(id|roleid|model(type|id|uuid)|(cre|upd)atedat)$/;

export const laravel: Format = {
  tables: ['users'],
  // Those of spatie/laravel-permission, whose rows can be of other models too.
  relations: (table): Record<string, Relation> =>
    table === 'users'
      ? {
          grants: { tables: ['model_has_roles'], key: ['model_id', 'model_uuid'] },
          roles: { tables: ['roles'], key: ['id', 'uuid'], columns: ['name'] },
        }
      : {},
  read(_, { id, roles, lost }, related) {
    const grants = related('grants', id).filter((grant) => /(^|\\)users?$/i.test(grant.text('model_type')));
    const whole = grants.filter(
      (grant) =>
        USER_MODEL.test(grant.text('model_type')) && grant.filled().every((column) => PLAIN_COLUMN.test(column)),
    );
    return {
      roles: [
        ...roles,
        ...whole.flatMap((grant) => related('roles', grant.text('role_id')).map((role) => role.text('name'))),
      ],
      lost: whole.length < grants.length ? [...lost, 'role'] : lost,
    };
  },
};
