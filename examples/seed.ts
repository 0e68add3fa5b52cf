import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { AccountService, RoleService } from 'nestjs-gatehouse';
import { randomBytes } from 'node:crypto';

export const ADMIN = { email: 'admin@example.org', password: randomBytes(9).toString('base64url') };

const STATUSES = ['active', 'active', 'active', 'active', 'pending', 'disabled'] as const;

/** Gives the admin's pages something to show. A real site makes its first admin with `gatehouse user create --role`. */
@Injectable()
export class Seed implements OnApplicationBootstrap {
  constructor(
    private readonly accounts: AccountService,
    private readonly roles: RoleService,
  ) {}

  async onApplicationBootstrap(): Promise<void> {
    await this.roles.grant((await this.accounts.create({ ...ADMIN, emailVerified: true })).id, 'admin');
    for (let number = 1; number <= 12; number++) {
      const status = STATUSES[number % STATUSES.length];
      const user = await this.accounts.create({ email: `customer${number}@example.org`, status });
      if (number <= 2) await this.roles.grant(user.id, 'packer');
    }
  }
}
