export type { EmailLoginInput } from './code-factor';
export type { EmailLoginRequest } from './code-requests';
export { EmailLoginController } from './email-login.controller';
export type { EmailLoginOptions } from './email-login.names';
export { EmailLoginService } from './email-login.service';
