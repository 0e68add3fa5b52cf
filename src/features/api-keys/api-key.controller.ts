import { Controller, Param } from '@nestjs/common';
import { IsArray, IsOptional, IsString } from 'class-validator';
import { type AuthClient, CurrentClient } from '../../base/http/auth-client';
import { CurrentUser } from '../../core/sessions/session.decorators';
import { BodyDto, CheckedBody } from '../../web/api/body.decorator';
import { Endpoint } from '../../web/api/endpoint.decorator';
import { Replies, type Reply } from '../../web/api/replies';
import { DescribedAs } from '../../web/openapi/class-schema';
import { INTEGER, STRING, TIME, listOf, object } from '../../web/openapi/schemas';
import type { ApiKey } from './api-key';
import { ApiKeyService } from './api-key.service';
import type { NewApiKey } from './key-changes';

const DURATION = { oneOf: [INTEGER, STRING], description: 'Milliseconds, or text such as `90 days`.' };

class CreateApiKeyDto extends BodyDto {
  @IsString() name!: string;
  @IsOptional() @IsArray() @IsString({ each: true }) permissions?: string[];
  @IsOptional() @DescribedAs(DURATION) expiresIn?: number | string;
}

const orNull = (schema: object) => ({ ...schema, nullable: true });

const API_KEY = {
  title: 'AuthApiKey',
  ...object({
    id: INTEGER,
    name: STRING,
    hint: STRING,
    permissions: orNull(listOf(STRING)),
    createdAt: TIME,
    expiresAt: orNull(TIME),
    lastUsedAt: orNull(TIME),
  }),
};

const withApiKeys = () => ({ apiKeys: listOf(API_KEY) });

@Controller()
export class ApiKeyController {
  /** @internal */
  constructor(
    private readonly keys: ApiKeyService,
    private readonly replies: Replies,
  ) {}

  @Endpoint('api-keys', {
    summary: 'Create an API key',
    access: 'fresh',
    status: 201,
    replies: ['api_key_created'],
    always: () => ({ key: { ...STRING, description: 'It is shown only here.' }, apiKey: API_KEY }),
    errors: ['permission_unknown', 'api_key_limit'],
  })
  async create(
    @CheckedBody(CreateApiKeyDto) { name, permissions, expiresIn }: CreateApiKeyDto,
    @CurrentUser('id') userId: number,
    @CurrentClient() client: AuthClient,
  ): Promise<Reply & NewApiKey> {
    const created = await this.keys.create(userId, { name, permissions, expiresIn }, client);
    return { ...this.replies.of('api_key_created', client), ...created };
  }

  @Endpoint('api-keys', { summary: "List the user's API keys", method: 'GET', access: 'session', always: withApiKeys })
  async list(@CurrentUser('id') userId: number): Promise<{ apiKeys: ApiKey[] }> {
    return { apiKeys: await this.keys.list(userId) };
  }

  @Endpoint('api-keys', {
    summary: 'Revoke an API key',
    method: 'DELETE',
    path: 'api-keys/:id',
    access: 'session',
    replies: ['api_key_revoked'],
    always: withApiKeys,
    errors: ['api_key_not_found'],
  })
  async revoke(
    @Param('id') id: string,
    @CurrentUser('id') userId: number,
    @CurrentClient() client: AuthClient,
  ): Promise<Reply & { apiKeys: ApiKey[] }> {
    await this.keys.revoke(userId, id, client);
    return { ...this.replies.of('api_key_revoked', client), ...(await this.list(userId)) };
  }
}
