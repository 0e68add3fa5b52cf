import type { Feature } from '../../web/feature';
import { CHALLENGE, CodeCheck } from './code-check';
import { EnableAction } from './enable.action';
import { FactorSwitch } from './factor-switch';
import { FactorStore, removeFactor, sampleSecrets } from './factor.store';
import { RecoveryCode } from './recovery-code.entity';
import { SecondFactor } from './second-factor.entity';
import { TwoFactorController } from './two-factor.controller';
import { ERRORS, OPTIONS, REPLIES } from './two-factor.names';
import { TwoFactorPages } from './two-factor.pages';
import { TwoFactorRow } from './two-factor.row';
import { TwoFactorService } from './two-factor.service';

export const twoFactor: Feature = {
  options: OPTIONS,
  errors: ERRORS,
  replies: REPLIES,
  wrongGuesses: ['two_factor_incorrect', 'two_factor_expired'],
  mails: [
    { kind: 'two-factor-enabled' },
    { kind: 'two-factor-disabled' },
    { kind: 'recovery-codes-renewed' },
    { kind: 'recovery-code-used' },
  ],
  entities: [SecondFactor, RecoveryCode],
  providers: [FactorStore, CodeCheck, FactorSwitch, TwoFactorService, EnableAction],
  controllers: [TwoFactorController],
  pageControllers: [TwoFactorPages],
  answerPages: ['new-recovery-codes'],
  accountRows: TwoFactorRow,
  isOn: (config) => config.twoFactor.enabled,
  loginStep: {
    code: 'two_factor_required',
    challenge: CHALLENGE,
    page: 'two-factor/login',
    isNeeded: (user, config) => user.twoFactorEnabled && config.twoFactor.enabled,
  },
  hold: {
    code: 'two_factor_setup_required',
    page: 'two-factor/setup',
    isOn: (config) => config.twoFactor.required,
    holds: (user) => !user.twoFactorEnabled,
  },
  async dropUnfinished(tx, user) {
    if (!user.twoFactorEnabled) await removeFactor(tx, user.id);
  },
  sealedRows: {
    name: 'second factors',
    remedy: 'run `gatehouse user remove-two-factor` for those users',
    sample: sampleSecrets,
  },
  userCommands: {
    'remove-two-factor': {
      description: "remove a user's second factor, and end their sessions",
      mails: true,
      run: (app, user, client) => app.get(TwoFactorService).remove(user.id, client),
      done: (who) => `Removed the second factor of ${who}.`,
      admin: {
        label: 'Remove second factor',
        warning:
          'One factor will then open this account, and its sessions will end. Make sure that it is its owner who asks.',
        reply: 'two_factor_disabled',
        isOffered: (user) => user.twoFactorEnabled,
        fact: (user) => ['Second factor', user.twoFactorEnabled ? 'On' : 'Off'],
      },
    },
  },
};
