import { Invalid, model, t } from "typewell/models";

class SignUp extends model(
  { password: t.secret({ minLength: 12 }), confirm: t.secret() },
  {
    validators: {
      confirm(value, earlier) {
        if (value.reveal() !== earlier.password?.reveal()) throw new Invalid("passwords do not match");
        return value;
      },
    },
  },
) {}

console.log(SignUp.safeParse({ password: "analytical engine", confirm: "x" }).error?.message);
