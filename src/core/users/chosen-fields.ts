import { Inject, Injectable, type Type } from '@nestjs/common';
import type { Transaction } from '../../base/database/db';
import type { AuthErrorCode } from '../../base/errors/codes';
import type { TableKey } from '../../base/options/tables.options';
import type { FeatureFields } from '../../base/vocabulary';
import type { User } from './user.entity';

/** The checked values, by field. `null` clears one. */
export type Chosen = Partial<Record<string, string | null>>;

/** The same fields, as a service call takes them. */
export type ChosenInput = FeatureFields<'chosen'>;

export interface Choosing {
  /** The user as stored, unless this is for a new one. */
  user?: User;
  /** What the host sets is neither demanded nor kept from a reserved word. */
  byHost: boolean;
}

/** A name besides the address, which a user chooses, nobody else can have, and a login may give. */
export interface ChosenField {
  /** Its name in inputs and bodies. */
  readonly name: string;
  /** Answers `undefined` if nothing is to change, and throws if it is not allowed. */
  check(given: unknown, choosing: Choosing): string | null | undefined;
  /** Writes it to the database and to `user`, who must be locked. Throws if it is taken. */
  store(tx: Transaction, user: User, value: string | null): Promise<void>;
  /**
   * For a registration that made no account. It must look to everybody as if `store` had been called.
   * `pending` is the account that the same person has registered before, which gets the value.
   */
  hold(tx: Transaction, email: string, value: string, pending?: User): Promise<void>;
  /** For a pending account that a rival has registered too. */
  dropUnless(tx: Transaction, user: User, rivals: string | null | undefined): Promise<void>;
  /** What all spellings of a name have in common, or `undefined` if this is no such name. */
  keyOf(typed: unknown): string | undefined;
  ownerOf(key: string): Promise<number | undefined>;
}

export interface AddsChosenField {
  /** With what OpenAPI must know before there is an instance. */
  chosenField?: {
    provider: Type<ChosenField>;
    field: string;
    errors: readonly AuthErrorCode[];
    /** To find names by their start: a table with `user_id`, its indexed column, and how text is spelt there. */
    search?: { table: TableKey; column: string; fold: (text: string) => string };
  };
}

export const CHOSEN_SOURCES = Symbol('ChosenFields');

/** The chosen fields of the features that are on. With none, it does nothing. */
@Injectable()
export class ChosenFields {
  readonly names: readonly string[];

  constructor(@Inject(CHOSEN_SOURCES) private readonly fields: readonly ChosenField[]) {
    this.names = fields.map(({ name }) => name);
  }

  check(input: object, choosing: Choosing): Chosen {
    const checked = this.fields.map((field) => [field.name, field.check(Reflect.get(input, field.name), choosing)]);
    return Object.fromEntries(checked.filter(([, value]) => value !== undefined)) as Chosen;
  }

  async store(tx: Transaction, user: User, chosen: Chosen): Promise<void> {
    for (const field of this.fields) {
      const value = chosen[field.name];
      if (value !== undefined) await field.store(tx, user, value);
    }
  }

  async hold(tx: Transaction, email: string, chosen: Chosen, pending?: User): Promise<void> {
    for (const field of this.fields) {
      const value = chosen[field.name];
      if (value) await field.hold(tx, email, value, pending);
    }
  }

  async keepAgreed(tx: Transaction, user: User, rivals: Chosen): Promise<void> {
    for (const field of this.fields) await field.dropUnless(tx, user, rivals[field.name]);
  }

  /** What a login gave in place of an address. */
  givenIn(input: object): unknown {
    return this.names.map((name): unknown => Reflect.get(input, name)).find((value) => value != null);
  }

  /** The keys of a user's own names. */
  keysOf(user: User): string[] {
    return this.fields.flatMap((field) => field.keyOf(Reflect.get(user, field.name)) ?? []);
  }

  /** `undefined` if what was typed is not such a name, and so may be an address. */
  async lookUp(typed: unknown): Promise<{ key: string; userId: number | undefined } | undefined> {
    for (const field of this.fields) {
      const key = field.keyOf(typed);
      if (key !== undefined) return { key, userId: await field.ownerOf(key) };
    }
    return undefined;
  }
}
