import { model } from "typewell/models";
import * as z from "zod";

class Customer extends model({ address: z.object({ city: z.string() }), nickname: z.string().optional() }) {}

console.log(Customer.parse({ address: { city: "London" } }).address.city);
