import { Controller, Param } from '@nestjs/common';
import { IsOptional, IsString } from 'class-validator';
import { type AuthClient, CurrentClient } from '../../base/http/auth-client';
import type { Exchange } from '../../base/http/exchange';
import { CurrentUser } from '../../core/sessions/session.decorators';
import { BodyDto, CheckedBody, CurrentExchange } from '../../web/api/body.decorator';
import { Endpoint } from '../../web/api/endpoint.decorator';
import { Replies, type Reply } from '../../web/api/replies';
import { INTEGER, STRING, TIME, listOf, object } from '../../web/openapi/schemas';
import { Visits } from '../../web/pages/visit';
import { Departures } from './browser/departures';
import type { Identity } from './identity.store';
import { OAuthService } from './oauth.service';

class StartLinkDto extends BodyDto {
  @IsOptional() @IsString() next?: string;
  @IsOptional() @IsString() challenge?: string;
}

class LinkDto extends BodyDto {
  @IsString() code!: string;
  @IsString() verifier!: string;
}

const IDENTITY = {
  title: 'AuthIdentity',
  ...object({
    id: INTEGER,
    provider: STRING,
    issuer: STRING,
    subject: STRING,
    name: { ...STRING, nullable: true },
    createdAt: TIME,
    lastUsedAt: { ...TIME, nullable: true },
  }),
};

const withIdentities = () => ({ identities: listOf(IDENTITY) });

@Controller()
export class IdentityController {
  /** @internal */
  constructor(
    private readonly oauth: OAuthService,
    private readonly departures: Departures,
    private readonly visits: Visits,
    private readonly replies: Replies,
  ) {}

  @Endpoint('oauth/link', {
    summary: 'Start linking an account at a provider',
    path: 'oauth/:provider/link',
    access: 'fresh',
    always: () => ({ url: { ...STRING, description: 'Open it in this browser, or with a `challenge` in any.' } }),
    errors: ['oauth_provider_not_found', 'oauth_unavailable'],
  })
  async startLink(
    @Param('provider') provider: string,
    @CheckedBody(StartLinkDto) body: StartLinkDto,
    @CurrentUser('id') userId: number,
    @CurrentExchange() exchange: Exchange,
  ): Promise<{ url: string }> {
    return { url: await this.departures.toLink(this.visits.of(exchange), provider, userId, body) };
  }

  @Endpoint('identities', {
    summary: 'Finish a link that began with a challenge',
    access: 'fresh',
    status: 201,
    replies: ['identity_linked'],
    always: () => ({ identity: IDENTITY }),
    errors: ['oauth_expired', 'oauth_failed', 'oauth_unavailable', 'identity_taken', 'identity_limit', 'user_blocked'],
  })
  async link(
    @CheckedBody(LinkDto) body: LinkDto,
    @CurrentUser('id') userId: number,
    @CurrentClient() client: AuthClient,
  ): Promise<Reply & { identity: Identity }> {
    const identity = await this.oauth.link(userId, body, client);
    return { ...this.replies.of('identity_linked', client), identity };
  }

  @Endpoint('identities', {
    summary: "List the user's linked accounts",
    method: 'GET',
    access: 'session',
    always: withIdentities,
  })
  async list(@CurrentUser('id') userId: number): Promise<{ identities: Identity[] }> {
    return { identities: await this.oauth.list(userId) };
  }

  @Endpoint('identities', {
    summary: 'Unlink an account',
    method: 'DELETE',
    path: 'identities/:id',
    access: 'fresh',
    replies: ['identity_unlinked'],
    always: withIdentities,
    errors: ['identity_not_found', 'last_login_method'],
  })
  async unlink(
    @Param('id') id: string,
    @CurrentUser('id') userId: number,
    @CurrentClient() client: AuthClient,
  ): Promise<Reply & { identities: Identity[] }> {
    await this.oauth.unlink(userId, id, client);
    return { ...this.replies.of('identity_unlinked', client), ...(await this.list(userId)) };
  }
}
