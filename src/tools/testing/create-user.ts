import { randomToken } from '../../base/crypto/tokens';
import { PasswordService } from '../../core/password/password.service';
import type { User } from '../../core/users/user.entity';
import { AccountService } from '../../features/management/account.service';
import type { CreateUserInput } from '../../features/management/creation.flow';
import type { TestApp } from './test-app';

export type TestUser = User & { password: string };

/** An active account, with a made-up address and password unless they are given. No password policy applies. */
export async function createUser(
  app: TestApp,
  fields: Partial<Omit<CreateUserInput, 'passwordHash' | 'passwordSalt'>> = {},
): Promise<TestUser> {
  const { email = `user-${randomToken(6)}@example.com`, password = randomToken(12), ...others } = fields;
  // As a hash, so that no test waits for the strength check or calls the breach service.
  const passwordHash = await app.get(PasswordService).hash(password);
  const user = await app.get(AccountService).create({ ...others, email, passwordHash });
  // Not enumerable, so that the user still equals one that was read from the database.
  return Object.defineProperty(user, 'password', { value: password }) as TestUser;
}
