import { Controller, Param } from '@nestjs/common';
import { IS_OBJECT, IsOptional, IsString, ValidateBy } from 'class-validator';
import { type AuthClient, CurrentClient, clientOf } from '../../base/http/auth-client';
import type { Exchange } from '../../base/http/exchange';
import { CurrentUser } from '../../core/sessions/session.decorators';
import { BodyDto, CheckedBody, CurrentExchange } from '../../web/api/body.decorator';
import { Endpoint } from '../../web/api/endpoint.decorator';
import { type ChallengeReply, LoginReplies, type LoginReply } from '../../web/api/login-replies';
import { Replies, type Reply } from '../../web/api/replies';
import { LoginChoicesDto } from '../../web/api/shared.dto';
import { BOOLEAN, INTEGER, STRING, TIME, listOf, object } from '../../web/openapi/schemas';
import { PasskeyService } from './passkey.service';
import type { Passkey } from './passkey.store';
import type { PasskeyCreationOptions, PasskeyRequestOptions } from './webauthn-options';

/** An object, to OpenAPI. Here it may be anything, so that a malformed one is counted as a wrong one is. */
const Unjudged = () => ValidateBy({ name: IS_OBJECT, validator: { validate: () => true } });

class AddPasskeyDto extends BodyDto {
  @Unjudged() response!: object;
  @IsOptional() @IsString() name?: string;
}

class RenamePasskeyDto extends BodyDto {
  @IsString() name!: string;
}

class PasskeyLoginDto extends LoginChoicesDto {
  @Unjudged() response!: object;
}

const PASSKEY = {
  title: 'AuthPasskey',
  ...object({ id: INTEGER, name: STRING, synced: BOOLEAN, createdAt: TIME, lastUsedAt: { ...TIME, nullable: true } }),
};

const withPasskeys = () => ({ passkeys: listOf(PASSKEY) });
const withOptions = (kind: string) => () => ({
  options: { type: 'object', description: `WebAuthn's PublicKeyCredential${kind}OptionsJSON.` },
});

@Controller()
export class PasskeyController {
  /** @internal */
  constructor(
    private readonly passkeys: PasskeyService,
    private readonly logins: LoginReplies,
    private readonly replies: Replies,
  ) {}

  @Endpoint('passkeys/options', {
    summary: 'Start adding a passkey',
    access: 'fresh',
    always: withOptions('Creation'),
    errors: ['passkey_limit'],
  })
  async addOptions(
    @CurrentUser('id') userId: number,
    @CurrentClient() client: AuthClient,
  ): Promise<{ options: PasskeyCreationOptions }> {
    return { options: await this.passkeys.addOptions(userId, client) };
  }

  @Endpoint('passkeys', {
    summary: 'Add a passkey',
    access: 'fresh',
    status: 201,
    replies: ['passkey_added'],
    always: () => ({ passkey: PASSKEY }),
    errors: ['passkey_invalid', 'passkey_taken', 'passkey_limit', 'user_blocked'],
  })
  async add(
    @CheckedBody(AddPasskeyDto) body: AddPasskeyDto,
    @CurrentUser('id') userId: number,
    @CurrentClient() client: AuthClient,
  ): Promise<Reply & { passkey: Passkey }> {
    const passkey = await this.passkeys.add(userId, body, client);
    return { ...this.replies.of('passkey_added', client), passkey };
  }

  @Endpoint('passkeys', { summary: "List the user's passkeys", method: 'GET', access: 'session', always: withPasskeys })
  async list(@CurrentUser('id') userId: number): Promise<{ passkeys: Passkey[] }> {
    return { passkeys: await this.passkeys.list(userId) };
  }

  @Endpoint('passkeys', {
    summary: 'Rename a passkey',
    method: 'PATCH',
    path: 'passkeys/:id',
    access: 'session',
    replies: ['passkey_renamed'],
    always: withPasskeys,
    errors: ['passkey_not_found'],
  })
  async rename(
    @Param('id') id: string,
    @CheckedBody(RenamePasskeyDto) { name }: RenamePasskeyDto,
    @CurrentUser('id') userId: number,
    @CurrentClient() client: AuthClient,
  ): Promise<Reply & { passkeys: Passkey[] }> {
    await this.passkeys.rename(userId, id, name, client);
    return { ...this.replies.of('passkey_renamed', client), ...(await this.list(userId)) };
  }

  @Endpoint('passkeys', {
    summary: 'Remove a passkey',
    method: 'DELETE',
    path: 'passkeys/:id',
    access: 'fresh',
    replies: ['passkey_removed'],
    always: withPasskeys,
    errors: ['passkey_not_found', 'last_login_method'],
  })
  async remove(
    @Param('id') id: string,
    @CurrentUser('id') userId: number,
    @CurrentClient() client: AuthClient,
  ): Promise<Reply & { passkeys: Passkey[] }> {
    await this.passkeys.remove(userId, id, client);
    return { ...this.replies.of('passkey_removed', client), ...(await this.list(userId)) };
  }

  @Endpoint('passkeys/login/options', {
    summary: 'Start a login with a passkey',
    access: 'public',
    always: withOptions('Request'),
  })
  loginOptions(): { options: PasskeyRequestOptions } {
    return { options: this.passkeys.loginOptions() };
  }

  @Endpoint('passkeys/login', {
    summary: 'Log in with a passkey',
    access: 'public',
    logsIn: true,
    errors: ['passkey_incorrect', 'user_blocked'],
  })
  async login(
    @CheckedBody(PasskeyLoginDto) body: PasskeyLoginDto,
    @CurrentExchange() exchange: Exchange,
  ): Promise<LoginReply | ChallengeReply> {
    return this.logins.of(exchange, await this.passkeys.login(body, clientOf(exchange)), body.bearer === true);
  }
}
