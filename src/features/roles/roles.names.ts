import { type Checked, dictionary, list, offByDefault, refine, textRule } from '../../base/options/rules';
import type { OfUser } from '../../core/events/auth-event';

/** Each role's permissions, such as `{ admin: [], editor: ['posts:write'] }`. */
export type RolesOptions = Readonly<Record<string, readonly string[]>>;

export const ROLE_NAME = /^[a-z\d][\w.:-]{0,63}$/i;

const permission = textRule('a name with no spaces, such as posts:write', (value) => /^\S{1,128}$/u.exec(value)?.[0]);

function problemWith(roles: RolesOptions): string | undefined {
  const names = Object.keys(roles);
  const odd = names.find((name) => !ROLE_NAME.test(name));
  if (odd !== undefined) return `${JSON.stringify(odd)} must be up to 64 ASCII letters, digits and _ . : -`;
  const twin = names.find(
    (name, index) => names.findIndex((each) => each.toLowerCase() === name.toLowerCase()) < index,
  );
  return twin && `has two roles named ${twin}, in different case`;
}

export const OPTIONS = { roles: offByDefault(refine(dictionary(list(permission)), problemWith)) };

export const ERRORS = { role_unknown: 400, forbidden: 403 } as const;

type OfRole = OfUser & { role: string };

export interface RolesNames {
  options: { roles?: RolesOptions | false };
  config: Checked<typeof OPTIONS>;
  errors: typeof ERRORS;
  events: { 'role.granted': OfRole; 'role.revoked': OfRole };
  user: {
    /** While `roles` is given: those of them that the user has. It is no column, so a user that TypeORM loads lacks it. */
    roles?: string[];
  };
  table: 'userRoles';
}

declare module '../../base/vocabulary' {
  interface Vocabulary {
    roles: RolesNames;
  }
}
