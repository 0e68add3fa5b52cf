import './password-login.names';

export type { ChangePasswordInput } from './change.flow';
export { LoginController } from './login.controller';
export type { LoginInput } from './password-factor';
export { PasswordController } from './password.controller';
export type { ResetPasswordInput } from './reset.flow';
