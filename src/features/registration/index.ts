import './registration.names';

export type { RegisterInput, RegisterOptions } from './applicants';
export { RegistrationController } from './registration.controller';
export type { RegisterResult } from './sign-ups';
