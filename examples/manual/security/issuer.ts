import { t } from "typewell";

console.log(t.httpUrl().parse("https://login.example.com"));
console.log(t.string().parse("https://login.example.com"));
