import { Injectable } from '@nestjs/common';
import { invalidField } from '../../base/errors/auth.error';
import { readFlag, refuseUnknown, storableObject } from '../../base/validation/arguments';
import { MessageService } from '../messages/message.service';
import { type Chosen, ChosenFields, type ChosenInput } from './chosen-fields';
import { spellingsOf } from './email-address';
import { EmailPolicy } from './email-policy';
import { ProfilePolicy } from './profile-policy';
import type { User } from './user.entity';
import type { NewUser } from './user.store';

export interface UpdateUserInput extends ChosenInput {
  /** Takes effect at once, with no confirmation. */
  email?: string;
  /** For a mailbox that you have proved yourself. Without it, nothing is known of a new address. */
  emailVerified?: boolean | null;
  /** Merged into the profile, field by field. */
  profile?: Record<string, unknown>;
  /** Merged into the metadata, field by field. A field set to `undefined` is removed. */
  metadata?: Record<string, unknown>;
  language?: string;
}

const UPDATE_FIELDS = ['email', 'emailVerified', 'profile', 'metadata', 'language'];

function checkVerified(value: unknown): boolean | null | undefined {
  const verified = readFlag(value);
  if (verified == null || typeof verified === 'boolean') return verified;
  throw invalidField('emailVerified');
}

/** Checks the fields that the host sets on a user. The ban lists do not apply to those. */
@Injectable()
export class UserFields {
  constructor(
    private readonly emails: EmailPolicy,
    private readonly profiles: ProfilePolicy,
    private readonly chosen: ChosenFields,
    private readonly messages: MessageService,
  ) {}

  /** `more` are the other fields that the caller takes. */
  async forNew(input: UpdateUserInput, more: readonly string[]): Promise<Omit<NewUser, 'status'>> {
    this.refuseUnknown(input, more);
    return {
      chosen: this.chosen.check(input, { byHost: true }),
      email: this.emails.parse(input.email).canonical,
      emailVerified: checkVerified(input.emailVerified) ?? null,
      language: this.checkLanguage(input.language) ?? null,
      profile: await this.profiles.checkChanges(input.profile ?? {}, {}),
      metadata: storableObject(input.metadata ?? {}, 'metadata'),
    };
  }

  /** What is not to change is `undefined`. */
  async forChange(input: UpdateUserInput, user: User, byHost: boolean): Promise<UpdateUserInput & { chosen: Chosen }> {
    const { email, emailVerified, language, profile, metadata } = input;
    // A form that sends the stored address back changes nothing, even if that is not in the clean spelling.
    const isSame = email === undefined || spellingsOf(email)[0] === user.email;
    return {
      chosen: this.chosen.check(input, { user, byHost }),
      email: isSame ? undefined : this.emails.parse(email).canonical,
      emailVerified: checkVerified(emailVerified),
      language: this.checkLanguage(language),
      profile: profile === undefined ? undefined : await this.profiles.checkChanges(profile, user.profile),
      metadata: metadata === undefined ? undefined : storableObject(metadata, 'metadata'),
    };
  }

  refuseUnknown(input: object, more: readonly string[] = []): void {
    refuseUnknown(input, [...UPDATE_FIELDS, ...this.chosen.names, ...more]);
  }

  private checkLanguage(language: string | undefined): string | undefined {
    const tag = this.messages.match(language);
    if (language !== undefined && !tag) throw invalidField('language');
    return tag;
  }
}
