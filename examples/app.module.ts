import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { IsOptional, IsString, MaxLength } from 'class-validator';
import { AuthModule } from 'nestjs-gatehouse';
import { randomBytes } from 'node:crypto';
import { InboxController, deliver } from './inbox';
import { OrdersController } from './orders.controller';
import { startDemoProvider } from './provider';
import { Seed } from './seed';
import { ShopController } from './shop.controller';

export const PORT = Number(process.env.PORT?.trim() || 3000);
export const SITE_URL = `http://localhost:${PORT}`;

/** The fields that users may set, beside their address and password. */
class Profile {
  @IsOptional() @IsString() @MaxLength(60) name?: string;
}

@Module({
  imports: [
    // In memory, so every start is a fresh one.
    TypeOrmModule.forRoot({ type: 'better-sqlite3', database: ':memory:', autoLoadEntities: true }),
    AuthModule.forRootAsync({
      profile: Profile,
      useFactory: async () => ({
        site: {
          name: 'Example Shop',
          url: SITE_URL,
          email: 'no-reply@shop.example',
          // A site that keeps its data must keep its key too, such as in process.env.SITE_KEY.
          key: randomBytes(32).toString('hex'),
        },
        // A real site has `transport: process.env.SMTP_URL` here.
        mail: { send: deliver },
        captcha: { provider: 'altcha' },
        passkeys: true,
        emailLogin: { register: true },
        usernames: true,
        roles: { admin: ['orders:pack'], packer: ['orders:pack'] },
        admin: { impersonation: true },
        invitations: true,
        apiKeys: { prefix: 'shop' },
        jwt: { audience: 'warehouse' },
        // A real site has `google: { clientId, clientSecret }` here.
        oauth: { providers: { demo: (await startDemoProvider(() => `${SITE_URL}/auth/oauth/demo/callback`)).options } },
      }),
    }),
  ],
  controllers: [ShopController, OrdersController, InboxController],
  providers: [Seed],
})
export class AppModule {}
