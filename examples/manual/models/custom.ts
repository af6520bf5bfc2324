import { t } from "typewell/models";

class Money {
  constructor(readonly cents: number) {}
}

const money = t.custom(t.int({ ge: 0 }), { decode: (cents) => new Money(cents), encode: (value) => value.cents });

console.log(money.parse("250"), money.dumpJson(new Money(99)));
