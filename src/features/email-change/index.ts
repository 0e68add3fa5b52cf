import './email-change.names';

export type { ChangeEmailInput } from './email-change.flow';
