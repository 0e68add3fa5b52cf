export type { UsernamesOptions } from './usernames.names';
