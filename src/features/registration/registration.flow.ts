import { Inject, Injectable } from '@nestjs/common';
import { AuthError } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { readFlag } from '../../base/validation/arguments';
import { MailboxProof } from '../../core/login/mailbox-proof';
import { type KeyDelivery, KeyMail } from '../../core/mail/key-mail';
import { MailRequests } from '../../core/mail/mail-requests';
import type { User } from '../../core/users/user.entity';
import { Applicants, type RegisterInput, type RegisterOptions } from './applicants';
import { ACTIVATION_KEY } from './registration.mails';
import { type RegisterResult, SignUps } from './sign-ups';

@Injectable()
export class RegistrationFlow {
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly applicants: Applicants,
    private readonly signUps: SignUps,
    private readonly keyMail: KeyMail,
    private readonly requests: MailRequests,
    private readonly mailbox: MailboxProof,
  ) {}

  async register(input: RegisterInput, client: AuthClient, options: RegisterOptions = {}): Promise<RegisterResult> {
    const { enabled, activation } = this.config.registration;
    if (!enabled) throw new AuthError('function_disabled');
    const applicant = await this.applicants.check(input, options, client);
    const mustActivate = readFlag(options.activation) ?? activation;
    return mustActivate ? this.signUps.addPending(applicant, client) : this.signUps.addActive(applicant, client);
  }

  async activate(key: unknown, client: AuthClient): Promise<User> {
    const found = await this.keyMail.find(key, ACTIVATION_KEY, client);
    return found.redeem(async (tx, { user }) => {
      await this.mailbox.record(tx, user, client);
      return user;
    });
  }

  resendActivation(email: unknown, client: AuthClient): Promise<KeyDelivery> {
    return this.requests.answer(email, client, async (tx, account) =>
      account.user.status === 'pending' ? this.signUps.invite(tx, account, client) : undefined,
    );
  }
}
