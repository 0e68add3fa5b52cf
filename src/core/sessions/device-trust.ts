import { Inject, Injectable } from '@nestjs/common';
import { Keyring } from '../../base/crypto/keyring';
import { type AuthClient, RequestClient } from '../../base/http/auth-client';
import { cookieAttributes, writeCookie } from '../../base/http/cookies';
import type { Exchange } from '../../base/http/exchange';
import { AUTH_CONFIG, type AuthConfig, cookieNamed } from '../../base/options/auth.config';
import type { Account } from '../users/user.store';

const MARK = /^(\d{1,9})\.([\da-f]{64})$/;
const MOST_ACCOUNTS = 5;
const COOKIE_SECONDS = 365 * 24 * 60 * 60;

/**
 * Recognises a browser that has logged in to an account before, by a signed mark that it keeps. A mark proves
 * nothing else: it only moves the browser's guesses to a counter that strangers cannot fill.
 */
@Injectable()
export class DeviceTrust {
  private readonly cookieName: string;

  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly keyring: Keyring,
  ) {
    this.cookieName = cookieNamed('gatehouse_device', config);
  }

  /**
   * `undefined` for a client that has not logged in to the account before. Otherwise the version of the password if it
   * knew the current one, and `earlier` if it knew any other.
   */
  standingOf(client: AuthClient, account: Account | undefined): number | 'earlier' | undefined {
    const mark = this.marksOf(client).find((mark) => this.belongsTo(account, mark));
    if (mark === undefined) return undefined;
    const version = parseInt(mark);
    return version === account?.passwordVersion ? version : 'earlier';
  }

  /** The client's token, with a fresh mark for this account and those of the last few others. */
  tokenFor(client: AuthClient, account: Account): string {
    const others = this.marksOf(client).filter((mark) => !this.belongsTo(account, mark));
    const version = account.passwordVersion;
    const mark = `${version}.${this.keyring.sign('device', signed(account, version))}`;
    return [mark, ...others].slice(0, MOST_ACCOUNTS).join('-');
  }

  /** The client's token as it is, for a later request to which the browser will not bring it. */
  carriedBy(client: AuthClient): string {
    return this.marksOf(client).join('-');
  }

  remember({ response }: Exchange, token: string): void {
    const attributes = { ...cookieAttributes(this.config), httpOnly: true, maxAge: COOKIE_SECONDS };
    if (response) writeCookie(response, this.cookieName, token, attributes);
  }

  private marksOf(client: AuthClient): string[] {
    // The newest cookie's marks come first, so they are the ones that count.
    const inCookies = () =>
      client instanceof RequestClient ? client.cookies(this.cookieName).reverse().join('-') : '';
    const token: unknown = client.deviceToken ?? inCookies();
    return typeof token === 'string' ? token.split('-', MOST_ACCOUNTS).filter((mark) => MARK.test(mark)) : [];
  }

  private belongsTo(account: Account | undefined, mark: string): boolean {
    const [, version = '', signature = ''] = MARK.exec(mark) ?? [];
    return this.keyring.verify('device', signed(account, version), signature) && account !== undefined;
  }
}

// With the creation time, so that a mark does not carry over to a rebuilt database that reuses the id.
const signed = (account: Account | undefined, version: number | string) =>
  `${account?.user.id ?? ''} ${account?.user.createdAt.getTime() ?? ''} ${version}`;
