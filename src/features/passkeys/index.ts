export type { PasskeyLoginInput } from './passkey-factor';
export { PasskeyController } from './passkey.controller';
export { PasskeyService } from './passkey.service';
export type { Passkey } from './passkey.store';
export type { PasskeysOptions } from './passkeys.names';
export type { PasskeyCreationOptions, PasskeyRequestOptions } from './webauthn-options';
