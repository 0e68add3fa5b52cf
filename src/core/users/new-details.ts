import { Injectable } from '@nestjs/common';
import { AuthError } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { MessageService } from '../messages/message.service';
import { ChosenFields } from './chosen-fields';
import { EmailPolicy } from './email-policy';
import { ProfilePolicy } from './profile-policy';
import type { NewUser } from './user.store';

/** Whether a first login was refused for something that its user could still give. */
export const wantsDetails = (error: unknown): boolean =>
  error instanceof AuthError && error.errors.some(({ field }) => !['code', 'email'].includes(field));

/** Checks what somebody who registers says about themselves. */
@Injectable()
export class NewDetails {
  constructor(
    private readonly emails: EmailPolicy,
    private readonly profiles: ProfilePolicy,
    private readonly chosen: ChosenFields,
    private readonly messages: MessageService,
  ) {}

  async check(
    input: { email: unknown; profile?: unknown },
    client: AuthClient,
  ): Promise<Pick<NewUser, 'email' | 'chosen' | 'profile' | 'language'>> {
    return { email: await this.emails.check(input.email), ...(await this.checkOwn(input, client)) };
  }

  /** All but the address. */
  async checkOwn(
    input: { profile?: unknown },
    client: AuthClient,
  ): Promise<Pick<NewUser, 'chosen' | 'profile' | 'language'>> {
    return {
      chosen: this.chosen.check(input, { byHost: false }),
      profile: await this.profiles.checkNew(input.profile),
      language: this.messages.match(client.language) ?? null,
    };
  }
}
