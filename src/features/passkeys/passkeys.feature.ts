import { HAS_PASSWORD } from '../../core/users/user-rows';
import type { Feature } from '../../web/feature';
import { GatehousePasskeys1797724800004 } from './1797724800004-passkeys';
import { Ceremonies } from './ceremonies';
import { Challenges } from './challenges';
import { PasskeyChanges } from './passkey-changes';
import { PasskeyFactor } from './passkey-factor';
import { PasskeyController } from './passkey.controller';
import { passkeyButton } from './passkey.forms';
import { PasskeyPages } from './passkey.pages';
import { PasskeyRow } from './passkey.row';
import { PasskeyService } from './passkey.service';
import { PASSKEY_WAY, PasskeyStore } from './passkey.store';
import { ERRORS, OPTIONS, REPLIES } from './passkeys.names';

export const passkeys: Feature = {
  options: OPTIONS,
  isOn: (config) => config.passkeys !== false,
  errors: ERRORS,
  replies: REPLIES,
  mails: [{ kind: 'passkey-added', closing: false }, { kind: 'passkey-removed' }],
  tables: ['passkeys', 'passkeyHandles'],
  migrations: [GatehousePasskeys1797724800004],
  providers: [PasskeyStore, Challenges, Ceremonies, PasskeyChanges, PasskeyFactor, PasskeyService],
  controllers: [PasskeyController],
  pageControllers: [PasskeyPages],
  assets: ['passkeys.js'],
  accountRows: PasskeyRow,
  loginButtons: passkeyButton,
  // The browser then offers passkeys among what it would fill in.
  loginField: (field) => ({ ...field, autocomplete: 'username webauthn' }),
  userExtras: [HAS_PASSWORD],
  wayIn: PASSKEY_WAY,
  strongMethod: 'passkey',
};
