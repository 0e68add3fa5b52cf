import { Injectable } from '@nestjs/common';
import { AuthError, hasCode } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { type LoginChoicesInput, type LoginResult, choicesIn } from '../../core/login/login-result';
import { LoginFlow } from '../../core/login/login.flow';
import { AskingSession } from '../../core/sessions/asking-session';
import { wantsDetails } from '../../core/users/new-details';
import { type Claim, IdentityFactor } from './identity-factor';
import { Newcomers } from './newcomers';
import type { Person } from './providers/person';
import type { Redeemed } from './providers/provider';
import { type OAuthCode, TicketStore } from './ticket.store';
import { TokenHook } from './token-hook';
import type { Trip } from './trips';

/** A login that goes on in a later request. */
export interface OAuthPending {
  /** Where it goes on: at `exchange` for one that began with a `challenge`, and otherwise at `register`. */
  code: 'oauth_pending';
  /** The `code` to give there. */
  ticket: string;
}

export type OAuthExchangeInput = OAuthCode & LoginChoicesInput;

/** Logs in whom a provider has proved. */
@Injectable()
export class Arrivals {
  constructor(
    private readonly factor: IdentityFactor,
    private readonly newcomers: Newcomers,
    private readonly tickets: TicketStore,
    private readonly asking: AskingSession,
    private readonly hook: TokenHook,
    private readonly logins: LoginFlow,
  ) {}

  async arrive(trip: Trip, redeemed: Redeemed, client: AuthClient): Promise<LoginResult | OAuthPending> {
    const { person, tokens } = redeemed;
    const { challenge, remember = false } = trip;
    const confirms = trip.purpose === 'confirm';
    const claim = confirms ? await this.sameUser(person, trip.userId) : await this.anyUser(redeemed, client);
    if (!claim) return pending(await this.tickets.issue({ kind: 'sign-up', person, remember }, challenge));
    const { linksByEmail } = claim;
    const factor = this.factor.of(claim);
    const result = challenge
      ? await this.logins.pass(factor, client, async (tx) =>
          pending(await this.tickets.issue({ kind: 'login', person, linksByEmail, confirms, remember }, challenge, tx)),
        )
      : await this.logins.logIn(factor, { remember, bearer: false }, client);
    // Until it is linked, they are not this user's tokens.
    if (!linksByEmail || 'session' in result) await this.hook.give(claim.user, person.provider, tokens);
    return result;
  }

  async exchange(input: OAuthExchangeInput, client: AuthClient): Promise<LoginResult> {
    const ticket = await this.tickets.get(input, ['login', 'sign-up'], client);
    const { person } = ticket;
    if (ticket.kind === 'sign-up') {
      const fields = person.isEmailProved ? [] : [{ field: 'email', code: 'field_required' }];
      throw new AuthError('oauth_details_required', { fields });
    }
    const claim = (await this.factor.linkedTo(person)) ?? (ticket.linksByEmail && (await this.factor.byEmail(person)));
    if (!claim) throw this.factor.refusal('oauth_not_linked', person);
    const factor = this.factor.of(claim, async (tx) => {
      // Only now does the app show the session that it is confirming.
      if (ticket.confirms && client.sessionId != null && !(await this.asking.isOf(tx, claim.user, client)))
        throw this.factor.refusal('oauth_other_user', person);
      await this.tickets.spend(ticket, tx);
    });
    return this.logins.logIn(factor, choicesIn({ ...input, remember: input.remember ?? ticket.remember }), client);
  }

  /** Confirming links nothing and registers nobody. */
  private async sameUser(person: Person, userId: number | undefined): Promise<Claim> {
    const claim = await this.factor.linkedTo(person);
    if (!claim || claim.user.id !== (userId ?? claim.user.id)) throw this.factor.refusal('oauth_other_user', person);
    return claim;
  }

  /** `undefined` for a newcomer who must say more first. */
  private async anyUser({ person, gap }: Redeemed, client: AuthClient): Promise<Claim | undefined> {
    const known = (await this.factor.linkedTo(person)) ?? (await this.factor.byEmail(person));
    if (known) return known;
    if (gap) throw gap;
    this.newcomers.requireOpen(person);
    if (!person.isEmailProved) return undefined;
    try {
      return { user: await this.newcomers.register(person, {}, client), person };
    } catch (error) {
      if (wantsDetails(error)) return undefined;
      // A login in another tab may have got there first.
      const linked = hasCode(error, 'oauth_email_taken', 'identity_taken') && (await this.factor.linkedTo(person));
      if (!linked) throw error;
      return linked;
    }
  }
}

export const pending = (ticket: string): OAuthPending => ({ code: 'oauth_pending', ticket });
