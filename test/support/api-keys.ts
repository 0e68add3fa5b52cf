import { Controller, Get, Post, Req, UseGuards } from '@nestjs/common';
import {
  AllowApiKey,
  ApiKeyService,
  CurrentApiKey,
  CurrentClient,
  CurrentSession,
  CurrentUser,
  FreshSession,
  OptionalSession,
  Permissions,
  Public,
  RoleService,
  Roles,
  ServiceTokenService,
  SessionGuard,
} from '../../src';
import { visitor } from '../web/pages/support';
import { ROLES } from './admin';
import { startLoggedIn } from './app';

@Controller('feed')
@UseGuards(SessionGuard)
@AllowApiKey()
export class FeedController {
  constructor(
    private readonly keys: ApiKeyService,
    private readonly roles: RoleService,
    private readonly tokens: ServiceTokenService,
  ) {}

  @Get()
  who(@CurrentUser() user, @CurrentApiKey() apiKey, @CurrentSession() session, @Req() request) {
    const permissions = this.roles.permissionsOf(user);
    return {
      id: user.id,
      roles: user.roles,
      permissions,
      key: apiKey?.name,
      session: session?.id,
      onRequest: request.user.id,
    };
  }

  @Get('read') @Permissions('posts:read') read() {}
  @Post('write') @Permissions('posts:write') write() {}
  @Get('desk') @Roles('editor') desk() {}
  @Get('fresh') @FreshSession() fresh() {}

  @Get('open')
  @Public()
  open(@CurrentUser('id') id) {
    return { id };
  }

  @Get('optional')
  @OptionalSession()
  optional(@CurrentUser('id') id) {
    return { id };
  }

  @Post('key')
  mint(@CurrentUser('id') id, @CurrentClient() client) {
    return this.keys.create(id, { name: 'Minted' }, client);
  }

  @Post('token')
  token(@CurrentUser() user, @CurrentSession() session) {
    return this.tokens.issue({ user, session });
  }
}

@Controller('lobby')
@Public()
class LobbyController {
  @Get('marked') @AllowApiKey() marked() {}
  @Get('unmarked') @Permissions('posts:read') unmarked() {}
}

export const KEYED = [FeedController, LobbyController];

/** Ada is an editor, and is logged in with `client`. */
export async function startWithKeys(options = {}, host = {}) {
  const controllers = [...KEYED, ...(host.controllers ?? [])];
  const site = await startLoggedIn({ roles: ROLES, apiKeys: true, ...options }, { ...host, controllers });
  await site.get(RoleService).grant(1, 'editor');
  const keys = site.get(ApiKeyService);
  const script = (key) => site.browser(undefined, { 'x-api-key': key });

  /** A client with no cookie, which sends a new key. */
  async function withKey(input = {}, userId = 1) {
    const created = await keys.create(userId, { name: 'Script', ...input });
    return Object.assign(script(created.key), created);
  }
  return { ...site, ...visitor(site.client), keys, script, withKey };
}
