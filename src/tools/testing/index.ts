// For the names that the features add to the types.
import '../..';

export { captureMail, type Inbox, type MailFilter } from './capture-mail';
export { createUser, type TestUser } from './create-user';
export { loginAs, type LoginAsOptions, type TestLogin } from './login-as';
export type { TestApp } from './test-app';
