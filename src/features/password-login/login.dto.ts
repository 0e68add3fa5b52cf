import { IsBoolean, IsOptional, IsString } from 'class-validator';
import { BodyDto } from '../../web/api/body.decorator';

export class LoginDto extends BodyDto {
  @IsString() email!: string;
  @IsString() password!: string;
  @IsOptional() @IsBoolean() remember?: boolean;
  @IsOptional() @IsBoolean() bearer?: boolean;
  @IsOptional() @IsString() deviceToken?: string;
}

export class PasswordDto extends BodyDto {
  @IsString() password!: string;
}
