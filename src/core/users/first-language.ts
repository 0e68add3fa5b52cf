import { Injectable } from '@nestjs/common';
import type { Transaction } from '../../base/database/db';
import type { AuthClient } from '../../base/http/auth-client';
import { MessageService } from '../messages/message.service';
import type { User } from './user.entity';
import { UserStore } from './user.store';

/** Gives a user who has no language yet, such as an imported one, that of their browser. */
@Injectable()
export class FirstLanguage {
  constructor(
    private readonly users: UserStore,
    private readonly messages: MessageService,
  ) {}

  async learn(tx: Transaction, user: User, client: AuthClient): Promise<void> {
    const language = user.language === null && this.messages.match(client.language);
    if (language) await this.users.update(tx, user, { language });
  }
}
