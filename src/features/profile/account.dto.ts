import { IsObject, IsOptional, IsString } from 'class-validator';
import { BodyDto } from '../../web/api/body.decorator';

// These check types alone. The services judge the values, so that a call gets the same answer as a request.

export class EmailDto extends BodyDto {
  @IsString() email!: string;
}

export class KeyDto extends BodyDto {
  @IsString() key!: string;
}

export class ChangeEmailDto extends EmailDto {
  @IsString() password!: string;
}

export class RegisterDto extends EmailDto {
  @IsString() password!: string;
  @IsOptional() @IsString() repeatPassword?: string;
  @IsOptional() @IsObject() profile?: Record<string, unknown>;
}

export class ResetPasswordDto extends KeyDto {
  @IsString() password!: string;
  @IsOptional() @IsString() repeatPassword?: string;
}

export class ChangePasswordDto extends BodyDto {
  @IsString() currentPassword!: string;
  @IsString() newPassword!: string;
  @IsOptional() @IsString() repeatPassword?: string;
}

export class UpdateMeDto extends BodyDto {
  @IsOptional() @IsObject() profile?: Record<string, unknown> | null;
  @IsOptional() @IsString() language?: string | null;
}
