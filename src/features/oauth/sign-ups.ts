import { Injectable } from '@nestjs/common';
import { invalidField } from '../../base/errors/auth.error';
import type { AuthClient } from '../../base/http/auth-client';
import { type LoginChoicesInput, type LoginResult, choicesIn } from '../../core/login/login-result';
import { LoginFlow } from '../../core/login/login.flow';
import { ChosenFields, type ChosenInput } from '../../core/users/chosen-fields';
import { AddressProof, type OAuthEmailSent } from './address-proof';
import type { OAuthExchangeInput } from './arrivals';
import { type Claim, IdentityFactor } from './identity-factor';
import { Newcomers } from './newcomers';
import { TicketStore } from './ticket.store';

export interface OAuthRegisterInput extends OAuthExchangeInput, ChosenInput {
  /** Needed unless the provider has vouched for one. It is mailed a code. */
  email?: string;
  /** That code. The other details need not come with it again. */
  emailCode?: string;
  profile?: Record<string, unknown>;
}

export type Registered = Claim & { remember: boolean };

/** Takes what a newcomer's provider could not say. Nothing is made until all of it is there. */
@Injectable()
export class SignUps {
  constructor(
    private readonly tickets: TicketStore,
    private readonly chosen: ChosenFields,
    private readonly proof: AddressProof,
    private readonly newcomers: Newcomers,
    private readonly factor: IdentityFactor,
    private readonly logins: LoginFlow,
  ) {}

  async finish(input: OAuthRegisterInput, client: AuthClient): Promise<LoginResult | OAuthEmailSent> {
    this.logins.checkChoices(choicesIn(input));
    const claim = await this.register(input, client);
    return 'code' in claim ? claim : this.logIn(claim, input, client);
  }

  logIn(claim: Registered, { bearer, remember }: LoginChoicesInput, client: AuthClient): Promise<LoginResult> {
    return this.logins.logIn(
      this.factor.of(claim),
      choicesIn({ bearer, remember: remember ?? claim.remember }),
      client,
    );
  }

  /** The ticket is used last, so that a refused detail leaves it good. `tag` names it in a link to our page. */
  async register(input: OAuthRegisterInput, client: AuthClient, tag?: string): Promise<Registered | OAuthEmailSent> {
    const ticket = await this.tickets.get(input, ['sign-up'], client);
    const { remember } = ticket;
    let { person } = ticket;
    // The same person may have finished in another tab.
    const linked = await this.factor.linkedTo(person);
    if (linked) return this.tickets.spend(ticket).then(() => ({ ...linked, remember }));
    this.newcomers.requireOpen(person);
    const given = Object.entries(input).filter(([name]) => name === 'profile' || this.chosen.names.includes(name));
    const details = { ...ticket.waiting?.details, ...Object.fromEntries(given) };
    if (!person.isEmailProved && input.emailCode == null) {
      const typed = input.email ?? ticket.waiting?.email ?? person.email;
      if (typed === undefined) throw invalidField('email', 'field_required');
      const email = await this.newcomers.check(typed, details, client);
      return this.proof.ask(ticket, { email, details, tag }, client);
    }
    if (!person.isEmailProved) person = await this.proof.accept(ticket, input.emailCode, client);
    const user = await this.newcomers.register(person, details, client, (tx) => this.tickets.spend(ticket, tx));
    return { user, person, remember };
  }
}
