export type { AdminOptions } from './admin.names';
export { AdminService } from './admin.service';
export type { DayCounts } from './history';
export type { Impersonation } from './impersonation/impersonations';
export type { UserReport } from './user-report';
export type { FoundUsers, UserSearchQuery } from './user-search';
