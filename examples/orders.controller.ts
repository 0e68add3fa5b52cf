import { Controller, Get, UseGuards } from '@nestjs/common';
import { AllowApiKey, CurrentUser, Permissions, SessionGuard, type User } from 'nestjs-gatehouse';

@Controller('orders')
@UseGuards(SessionGuard)
@AllowApiKey()
export class OrdersController {
  @Get()
  list(@CurrentUser() user: User) {
    return { customer: user.email, orders: [] };
  }

  @Get('unpacked')
  @Permissions('orders:pack')
  unpacked() {
    return { orders: [] };
  }
}
