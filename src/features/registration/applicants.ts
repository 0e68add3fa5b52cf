import { Injectable } from '@nestjs/common';
import type { AuthClient } from '../../base/http/auth-client';
import { storableObject } from '../../base/validation/arguments';
import { BlockService } from '../../core/blocking/block.service';
import { AuthEvents } from '../../core/events/auth-events';
import { NewPassword } from '../../core/login/new-password';
import type { ChosenInput } from '../../core/users/chosen-fields';
import { NewDetails } from '../../core/users/new-details';
import type { NewUser } from '../../core/users/user.store';

export interface RegisterInput extends ChosenInput {
  email: string;
  password: string;
  repeatPassword?: string;
  profile?: Record<string, unknown>;
}

export interface RegisterOptions {
  /** In place of `registration.activation`, for this call. */
  activation?: boolean;
  metadata?: Record<string, unknown>;
}

/** A registration that has passed every rule. */
export interface Applicant {
  /** The address as typed. It is looked up so, to find the account which a login with the same text would. */
  typedEmail: string;
  fields: Omit<NewUser, 'status'>;
  password: string;
}

/** Judges what somebody registers with, in the same way whether or not the address has an account. */
@Injectable()
export class Applicants {
  constructor(
    private readonly blocks: BlockService,
    private readonly details: NewDetails,
    private readonly newPassword: NewPassword,
    private readonly events: AuthEvents,
  ) {}

  async check(input: RegisterInput, options: RegisterOptions, client: AuthClient): Promise<Applicant> {
    await this.blocks.admit(client);
    const details = await this.details.check(input, client);
    const { email, profile } = details;
    const metadata = storableObject(options.metadata ?? {}, 'metadata');
    const password = await this.newPassword.check({ ...input, email, field: 'password' }, client);
    await this.events.ask('register', { email, profile }, client);
    return {
      typedEmail: input.email,
      fields: { ...details, emailVerified: false, metadata },
      password,
    };
  }
}
