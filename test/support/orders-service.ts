import { Controller, Get, Injectable, Req, UseGuards } from '@nestjs/common';
import { AuthGuard, PassportStrategy } from '@nestjs/passport';
import { passportJwtSecret } from 'jwks-rsa';
import { ExtractJwt, Strategy } from 'passport-jwt';

@Injectable()
export class GatehouseStrategy extends PassportStrategy(Strategy) {
  constructor() {
    const issuer = process.env.SITE_URL; // site.url of the app that has Gatehouse
    super({
      jwtFromRequest: ExtractJwt.fromAuthHeaderAsBearerToken(),
      secretOrKeyProvider: passportJwtSecret({ jwksUri: `${issuer}/auth/jwks`, rateLimit: true }),
      algorithms: ['ES256'],
      issuer,
      audience: 'orders',
    });
  }

  validate({ sub, roles }: { sub: string; roles: string[] }) {
    return { id: Number(sub), roles };
  }
}

@Controller('orders')
@UseGuards(AuthGuard('jwt'))
export class OrdersController {
  @Get()
  list(@Req() request: { user: { id: number } }) {
    return { owner: request.user.id };
  }
}
