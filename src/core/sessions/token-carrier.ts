import { Inject, Injectable } from '@nestjs/common';
import { cookieAttributes, readCookies, writeCookie } from '../../base/http/cookies';
import { type Exchange, type HttpRequest, bearerOf } from '../../base/http/exchange';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { HostSession } from './host-session';
import type { Session } from './session.entity';

export interface CarriedTokens {
  /** Several only in a browser that still has a cookie from another `cookie.domain` or `cookie.path`. */
  tokens: string[];
  /** A bearer token is never sent by a browser on its own, so it cannot be ridden from another site. */
  bearer: boolean;
}

/** Moves a session's token between us and the client: in a cookie, the host's session or a header. */
@Injectable()
export class TokenCarrier {
  private readonly name: string;
  private readonly inHostSession: boolean;

  constructor(@Inject(AUTH_CONFIG) private readonly config: AuthConfig) {
    this.name = config.cookie.name;
    this.inHostSession = config.session.store === 'host-session';
  }

  read(request: HttpRequest): CarriedTokens {
    const bearer = this.config.session.bearer && bearerOf(request);
    if (bearer) return { tokens: [bearer], bearer: true };
    if (!this.inHostSession) return { tokens: readCookies(request, this.name), bearer: false };
    const token = HostSession.find(request)?.get(this.name);
    return { tokens: token ? [token] : [], bearer: false };
  }

  async give(exchange: Exchange, token: string, session: Session): Promise<void> {
    if (this.inHostSession) await HostSession.of(exchange.request).logIn(this.name, token, session);
    else this.setCookie(exchange, token, session);
  }

  /** Moves the expiry of what the browser holds. Without `remember` that has none. */
  refresh(exchange: Exchange, token: string, session: Session): void {
    if (this.inHostSession) HostSession.of(exchange.request).keepFor(session);
    else this.setCookie(exchange, token, session);
  }

  async withdraw({ request, response }: Exchange): Promise<void> {
    if (this.inHostSession) await HostSession.find(request)?.logOut(this.name);
    else if (response)
      writeCookie(response, this.name, '', { ...cookieAttributes(this.config), ...until(new Date(0)) });
  }

  private setCookie({ response }: Exchange, token: string, { remember, expiresAt }: Session): void {
    const attributes = { ...cookieAttributes(this.config), ...(remember && until(expiresAt)) };
    if (response) writeCookie(response, this.name, token, attributes);
  }
}

/** Max-Age also works on a device whose clock is wrong. */
function until(expires: Date) {
  return { expires, maxAge: Math.max(0, Math.ceil((expires.getTime() - Date.now()) / 1000)) };
}
