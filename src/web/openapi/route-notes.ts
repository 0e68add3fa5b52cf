import type { AuthConfig } from '../../base/options/auth.config';
import type { RouteName } from '../../base/options/routes.options';
import { BOOLEAN, CAPTCHA, INTEGER, type Properties, SESSIONS, STRING, TIME } from './schemas';
import { choice, listOf, object, userSchema } from './schemas';

/** What a handler's decorators and parameter types do not say. */
export interface RouteNotes {
  summary: string;
  /** Fields of every success reply, apart from `code` and `message`. */
  always?: Properties;
  sometimes?: Properties;
}

/** By route name, or by method and name where two routes share a name. */
export function routeNotes(config: AuthConfig): Record<RouteName, RouteNotes> & Partial<Record<string, RouteNotes>> {
  const user = userSchema(config);
  const recoveryCodes = listOf(STRING);
  const tokens: Properties = config.session.bearer
    ? {
        token: { ...STRING, description: 'After a login with `bearer`: send it as `Authorization: Bearer`.' },
        deviceToken: { ...STRING, description: 'After a login with `bearer`: send it with the next login.' },
      }
    : {};
  const challenge = { ...STRING, description: 'With `two_factor_required`, in place of a session.' };
  return {
    register: { summary: 'Register an account', always: { activationRequired: BOOLEAN } },
    activate: { summary: 'Activate an account with the mailed key' },
    'resend-activation': { summary: 'Send the activation mail again' },
    login: { summary: 'Log in', always: { expiresAt: TIME }, sometimes: { user, ...tokens, challenge } },
    logout: { summary: 'End this session' },
    'logout-all': { summary: "End all of the user's sessions" },
    me: { summary: 'Read the logged-in user', always: { user } },
    'PATCH me': { summary: 'Change profile fields or the language of mail', always: { user } },
    'request-reset': { summary: 'Ask for a password reset mail' },
    'reset-password': { summary: 'Set a new password with the mailed key' },
    'change-password': { summary: 'Change the password' },
    'change-email': { summary: 'Ask to change the address' },
    'confirm-email': { summary: 'Confirm a new address with the mailed key' },
    'delete-account': { summary: 'Delete the account' },
    sessions: { summary: "List the user's sessions", always: { sessions: SESSIONS } },
    'DELETE sessions': { summary: "End one of the user's sessions", always: { sessions: SESSIONS } },
    status: {
      summary: 'Read what a form needs: the block state, the captcha and the password policy',
      always: {
        block: choice(['allow', 'verify', 'block']),
        captcha: CAPTCHA,
        password: object({ minLength: INTEGER, minScore: INTEGER }),
      },
    },
    'two-factor/setup': {
      summary: 'Start setting up a second factor',
      always: { secret: STRING, uri: STRING, qr: STRING },
    },
    'two-factor/enable': { summary: 'Turn the second factor on', always: { recoveryCodes } },
    'two-factor/login': {
      summary: 'Finish a login with a one-time or recovery code',
      always: { user, expiresAt: TIME },
      sometimes: tokens,
    },
    'two-factor/disable': { summary: 'Turn the second factor off' },
    'two-factor/recovery-codes': { summary: 'Replace the recovery codes', always: { recoveryCodes } },
  };
}
