import { randomToken } from '../../base/crypto/tokens';
import { PasswordService } from '../../core/password/password.service';
import type { User } from '../../core/users/user.entity';
import { AccountService } from '../../features/management/account.service';
import type { CreateUserInput } from '../../features/management/creation.flow';
import { RoleService } from '../../features/roles/role.service';
import type { TestApp } from './test-app';

export type TestUser = User & { password: string };

/** An active account, with a made-up address and password unless they are given. No password policy applies. */
export async function createUser(
  app: TestApp,
  fields: Partial<Omit<CreateUserInput, 'passwordHash' | 'passwordSalt'>> & { roles?: readonly string[] } = {},
): Promise<TestUser> {
  const { email = `user-${randomToken(6)}@example.com`, password = randomToken(12), roles = [], ...others } = fields;
  // As a hash, so that no test waits for the strength check or calls the breach service.
  const passwordHash = await app.get(PasswordService).hash(password);
  const made = await app.get(AccountService).create({ ...others, email, passwordHash });
  const user = roles.length > 0 ? await app.get(RoleService).set(made.id, roles) : made;
  // Not enumerable, so that the user still equals one that was read from the database.
  return Object.defineProperty(user, 'password', { value: password }) as TestUser;
}
