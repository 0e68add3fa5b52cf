import { Controller, Get, Post, UseGuards } from '@nestjs/common';
import {
  CurrentClient,
  CurrentUser,
  FreshSession,
  Permissions,
  Public,
  Roles,
  SessionGuard,
  SessionService,
} from '../../src';
import { createUser, loginAs } from '../../src/tools/testing';
import { visitor } from '../web/pages/support';
import { EMAIL, PASSWORD, startApp } from './app';

export const ADMIN = 'root@example.org';
export const ROLES = { admin: [], editor: ['posts:read', 'posts:write'], reader: ['posts:read'], payer: ['pay'] };

@Controller('posts')
@Public()
class PostsController {
  constructor(private readonly sessions: SessionService) {}

  @Get('staff')
  @Public()
  @Roles('admin', 'editor')
  staff(@CurrentUser('roles') roles) {
    return { roles };
  }

  @Post('buy')
  @Permissions('posts:read', 'pay')
  buy() {}

  @Get('payout')
  @FreshSession()
  payout() {}

  @Get('client')
  @Permissions('posts:read')
  client(@CurrentClient() client) {
    return client;
  }

  @Post('leave')
  @Permissions('posts:read')
  leave(@CurrentUser('id') id, @CurrentClient() client) {
    return this.sessions.logoutAll(id, client);
  }
}

@Controller('desk')
@UseGuards(SessionGuard)
@Roles('editor')
class DeskController {
  @Get('open')
  @Public()
  open() {}

  @Get('till')
  @Roles('payer')
  till() {}
}

@Controller('top')
@Roles('admin')
class TopController extends DeskController {}

export const GUARDED = [PostsController, DeskController, TopController];

/** An app with an admin (user 1), who is logged in with `client`, and Ada (user 2). */
export async function startAdmin(options = {}, host = {}) {
  const site = await startApp({ roles: ROLES, admin: true, ...options }, { controllers: GUARDED, ...host });

  /** A new user, and a browser of theirs that is logged in. */
  async function member(roles = [], fields = {}, ip?) {
    const user = await createUser(site.app, { password: PASSWORD, roles, ...fields });
    const client = site.browser(ip);
    client.cookies.set('gatehouse_session', (await loginAs(site.app, user)).token);
    return Object.assign(client, { user, id: user.id });
  }
  const client = await member(['admin'], { email: ADMIN }, '198.51.100.9');
  const ada = await member([], { email: EMAIL });
  const act = async (id, action, by = client) => {
    const reply = await (action === 'delete'
      ? by.send('DELETE', `admin/users/${id}`)
      : by.post(`admin/users/${id}/${action}`));
    return reply.outcome;
  };
  const setRoles = async (id, roles, by = client) =>
    (await by.send('PUT', `admin/users/${id}/roles`, { roles })).outcome;
  return { ...site, ...visitor(client), ada, member, act, setRoles };
}
