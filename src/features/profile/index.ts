import './profile.names';

export { AccountController } from './account.controller';
