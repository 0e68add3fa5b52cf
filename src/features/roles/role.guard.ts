import {
  type CanActivate,
  type ExecutionContext,
  Inject,
  Injectable,
  UseGuards,
  applyDecorators,
} from '@nestjs/common';
import { AuthError } from '../../base/errors/auth.error';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { SessionGuard } from '../../core/sessions/session.guard';
import type { User } from '../../core/users/user.entity';
import { permissionsOf } from './declared-roles';
import { type Demand, WithDemand, demandsOn } from './demands';

/** It finds the session itself, so it needs no other guard before it, and no `@Public()` lifts it. */
@Injectable()
export class RoleGuard implements CanActivate {
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly sessions: SessionGuard,
  ) {}

  canActivate(context: ExecutionContext): Promise<boolean> {
    const demands = [...demandsOn(context.getClass()), ...demandsOn(context.getHandler())];
    return this.sessions.admit(context, 'session', (user) => {
      // With none, a decorator of the host's has replaced the handler, and kept its guards alone.
      if (demands.length === 0 || !demands.every((demand) => this.meets(user, demand)))
        throw new AuthError('forbidden');
    });
  }

  private meets(user: User, { of, names }: Demand): boolean {
    if (of === 'Roles') return names.some((role) => user.roles?.includes(role));
    const held = permissionsOf(user, this.config);
    return names.length > 0 && names.every((permission) => held.includes(permission));
  }
}

const demanding = (demand: Demand) => applyDecorators(WithDemand(demand), UseGuards(RoleGuard));

/** Lets in a logged-in user who has any one of these roles. Others get 401, or 403 `forbidden`. */
export const Roles = (...anyOf: string[]): ClassDecorator & MethodDecorator =>
  demanding({ of: 'Roles', names: anyOf.flat() });

/** Lets in a logged-in user whose roles give all of these permissions. Others get 401, or 403 `forbidden`. */
export const Permissions = (...allOf: string[]): ClassDecorator & MethodDecorator =>
  demanding({ of: 'Permissions', names: allOf.flat() });
