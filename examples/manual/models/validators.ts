import { Invalid, model, t } from "typewell/models";

class SignUp extends model(
  {
    name: t.string().check((name) => name.includes(" "), "must contain a space"),
    roles: t.array(t.string()).before((raw) => (typeof raw === "string" ? raw.split(",") : raw)),
    password: t.secret({ minLength: 12 }),
    confirm: t.secret(),
  },
  {
    validators: {
      confirm(value, earlier) {
        if (value.reveal() !== earlier.password?.reveal()) throw new Invalid("passwords do not match");
        return value;
      },
    },
  },
) {}

console.log(
  SignUp.safeParse({ name: "Ada", roles: "a,b", password: "analytical engine", confirm: "x" }).error?.message,
);
