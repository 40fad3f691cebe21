import { IsEmail, IsNotEmpty, validate } from "class-validator";

export class SignIn {
  @IsEmail({}, { message: "Enter an address such as ann@example.com." })
  readonly email: string;

  @IsNotEmpty({ message: "Enter your password." })
  readonly password: string;

  constructor({ email, password }: Record<string, unknown> = {}) {
    this.email = typeof email === "string" ? email.trim() : "";
    this.password = typeof password === "string" ? password : "";
  }

  async findErrors(): Promise<string[]> {
    return (await validate(this)).flatMap(({ constraints = {} }) => Object.values(constraints));
  }
}
