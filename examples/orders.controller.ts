import { Controller, Get, UseGuards } from '@nestjs/common';
import { CurrentUser, Permissions, SessionGuard, type User } from 'nestjs-gatehouse';

@Controller('orders')
@UseGuards(SessionGuard)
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
