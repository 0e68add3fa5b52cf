// A small feature, made as docs/architecture.md says.
import { Controller, Injectable } from '@nestjs/common';
import { IsString } from 'class-validator';
import { AuthError } from '../../src/base/errors/auth.error';
import { html } from '../../src/base/html/html';
import { clientOf } from '../../src/base/http/auth-client';
import { flag, withDefault } from '../../src/base/options/rules';
import { BlockService } from '../../src/core/blocking/block.service';
import { LoginFlow } from '../../src/core/login/login.flow';
import { UserStore } from '../../src/core/users/user.store';
import { BodyDto, CheckedBody, CurrentExchange } from '../../src/web/api/body.decorator';
import { Endpoint } from '../../src/web/api/endpoint.decorator';
import { LoginReplies } from '../../src/web/api/login-replies';

/** Whose each badge is. */
export const badges = new Map();
const badgesOf = (user) => [...badges.keys()].filter((badge) => badges.get(badge) === user.id);

class BadgeDto extends BodyDto {
  @IsString() badge: string;
}

@Controller()
class BadgeController {
  constructor(
    private readonly users: UserStore,
    private readonly blocks: BlockService,
    private readonly logins: LoginFlow,
    private readonly replies: LoginReplies,
  ) {}

  @Endpoint('badge', { summary: 'Log in with a badge', access: 'public', blocking: true, logsIn: true })
  async logIn(@CheckedBody(BadgeDto) { badge }, @CurrentExchange() exchange) {
    const [client, userId, failure] = [clientOf(exchange), badges.get(badge), 'badge_incorrect'];
    const check = async () => (userId ? this.users.get(userId) : Promise.reject(new AuthError(failure)));
    const factor = { method: 'badge', userId, failure, prove: () => this.blocks.guess(client, undefined, check) };
    return this.replies.of(
      exchange,
      await this.logins.logIn(factor, { remember: false, bearer: false }, client),
      false,
    );
  }
}

@Injectable()
class BadgeRow {
  rowsFor({ config }, { user }) {
    return config.badges ? [{ group: 'login', title: 'Badge', state: [badgesOf(user).join() || 'None'] }] : [];
  }
}

export const badgeLogin = {
  options: { badges: withDefault(flag, false) },
  isOn: (config) => config.badges,
  errors: { badge_incorrect: 401 },
  wrongGuesses: ['badge_incorrect'],
  controllers: [BadgeController],
  accountRows: BadgeRow,
  loginButtons: () => html`<a class="gh-button gh-quiet" href="/badge">Use a badge</a>`,
  wayIn: {
    methods: () => ['badge'],
    route: 'badge',
    of: async (_, user) => badgesOf(user).map(() => 'badge'),
    removeAll: async (_, user) => badgesOf(user).forEach((badge) => badges.delete(badge)),
  },
};
