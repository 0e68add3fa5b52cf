import './management.names';

export { AccountService } from './account.service';
export type { CreateUserInput } from './creation.flow';
export type { UserQuery } from './management.flow';
