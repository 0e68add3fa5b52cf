import { Controller, Get, Module, UseGuards } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { Transform } from 'class-transformer';
import { IsOptional } from 'class-validator';
import { AllowApiKey, AuthModule, CurrentUser, Permissions, Roles, SessionGuard, User } from 'nestjs-gatehouse';
import { Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';

// Its decorators count only if Gatehouse gets the host's own copies of both libraries.
class Profile {
  @IsOptional() @Transform(({ value }) => value.toUpperCase()) city?: string;
}

@Entity()
export class Order {
  @PrimaryGeneratedColumn() id!: number;
  @ManyToOne(() => User, { nullable: false }) buyer!: User;
}

@Controller('orders')
@UseGuards(SessionGuard)
class OrdersController {
  @Get() @AllowApiKey() list(@CurrentUser() user: User) {
    return { customer: user.email };
  }
}

@Controller('refunds')
@Roles('admin')
class RefundsController {
  @Get() @Permissions('orders:refund') list(@CurrentUser() user: User) {
    return { roles: user.roles };
  }
}

@Module({ imports: [TypeOrmModule.forFeature([Order])], controllers: [OrdersController, RefundsController] })
class OrdersModule {}

@Module({
  imports: [
    TypeOrmModule.forRoot({
      type: 'postgres',
      url: process.env.DATABASE_URL,
      autoLoadEntities: true,
      synchronize: true,
    }),
    AuthModule.forRoot({
      site: { name: 'Shop', url: 'http://localhost', email: 'no-reply@shop.example', key: process.env.SITE_KEY },
      profile: Profile,
      passkeys: process.env.PASSKEYS,
      oauth: process.env.ISSUER
        ? { providers: { acme: { issuer: process.env.ISSUER, clientId: 'shop', clientSecret: 'secret' } } }
        : false,
      roles: { admin: [], clerk: ['orders:refund'] },
      invitations: true,
      apiKeys: true,
      jwt: process.env.JWT === 'true' && { audience: 'orders' },
      admin: { impersonation: true },
      mail: { transport: process.env.SMTP_URL },
    }),
    OrdersModule,
  ],
})
export class AppModule {}
