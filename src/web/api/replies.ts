import { Injectable } from '@nestjs/common';
import type { AuthSuccessCode } from '../../base/errors/codes';
import type { AuthClient } from '../../base/http/auth-client';
import { MessageService } from '../../core/messages/message.service';

export interface Reply {
  code: AuthSuccessCode;
  message: string;
}

@Injectable()
export class Replies {
  constructor(private readonly messages: MessageService) {}

  of(code: AuthSuccessCode, { language }: AuthClient): Reply {
    return { code, message: this.messages.text(code, language) };
  }
}
