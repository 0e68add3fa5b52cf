import { Body, Controller, Get, Post, Req, Res, UseFilters, UseGuards } from '@nestjs/common';
import { TOTP } from 'otpauth';
import {
  AccountService,
  CurrentClient,
  CurrentUser,
  FreshSession,
  LoginRedirectFilter,
  OptionalSession,
  SessionGuard,
  SessionService,
  TwoFactorService,
} from '../../src';
import { startApp, travel } from './app';

/** A host with a login of its own, which believes whatever it is told, and a route that needs a fresh session. */
@Controller()
class OwnLoginController {
  constructor(
    private readonly accounts: AccountService,
    private readonly sessions: SessionService,
  ) {}

  @Post('sso')
  @UseGuards(SessionGuard)
  @OptionalSession()
  async logIn(@Body() { id, ...more }, @CurrentClient() client, @Req() request, @Res({ passthrough: true }) response) {
    const result = await this.accounts.completeLogin(id, { method: 'sso', ...more }, client);
    if (result.code === 'two_factor_required') return result;
    await this.sessions.attach(request, response, result);
    return { code: result.code };
  }

  @Get('payout')
  @FreshSession()
  @UseFilters(LoginRedirectFilter)
  payout(@CurrentUser('id') id) {
    return { id };
  }
}

export const OWN_LOGIN = { controllers: [OwnLoginController] };

/** Gives user 1 a second factor. Each call of `code` moves to the next time step. */
export async function enrol(site, password) {
  const twoFactor = site.get(TwoFactorService);
  const totp = new TOTP({ secret: (await twoFactor.setup(1, password)).secret });
  const code = () => (travel(30_000), totp.generate());
  return { totp, code, recoveryCodes: await twoFactor.enable(1, { code: code() }) };
}

export async function startOwnLogin(options = {}, host = {}) {
  const site = await startApp(options, { ...OWN_LOGIN, ...host });
  const sso = (client, more = {}) => client.post('/sso', { id: 1, ...more });
  return { ...site, sso, enrol: (password) => enrol(site, password) };
}
