import { IsOptional, IsString } from 'class-validator';
import { BodyDto, PasswordPrompt } from '../../web/api/body.decorator';

export class CodeDto extends BodyDto {
  @IsString() code!: string;
}

export class BothFactorsDto extends CodeDto {
  @PasswordPrompt() password!: string;
}

export class ChallengeDto extends CodeDto {
  @IsString() challenge!: string;
  @IsOptional() @IsString() deviceToken?: string;
}
