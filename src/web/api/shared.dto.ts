import { IsBoolean, IsOptional, IsString } from 'class-validator';
import { BodyDto, PasswordPrompt } from './body.decorator';

// Bodies check types alone. The flows judge the values, so that a call gets the same answer as a request.

export class EmailDto extends BodyDto {
  @IsString() email!: string;
}

export class KeyDto extends BodyDto {
  @IsString() key!: string;
}

export class PasswordDto extends BodyDto {
  @PasswordPrompt() password!: string;
}

/** What the body of every login may have. */
export class LoginChoicesDto extends BodyDto {
  @IsOptional() @IsBoolean() remember?: boolean;
  @IsOptional() @IsBoolean() bearer?: boolean;
  @IsOptional() @IsString() deviceToken?: string;
}
