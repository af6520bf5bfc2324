// Password hashes. With the argument `write` it stores them, and without it verifies what was stored.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { hashSync } from "bcryptjs";
import { hashPassword, verifyPassword } from "typewell/security";

const SAMPLE = new URL("passwords.json", import.meta.url);
// The second has one accent composed and one not, so that any normalisation shows.
const PASSWORDS = ["open sesame", " Zo\u00eb e\u0301 密码 🔑 ", "long ".repeat(40)];

if (process.argv[2] === "write") {
  const rows = [];
  for (const password of PASSWORDS) rows.push({ password, hash: await hashPassword(password) });
  // The release verifies bcrypt's hashes, which users bring from other systems.
  for (const kind of ["2a", "2b", "2y"])
    for (const password of PASSWORDS.slice(0, 2))
      rows.push({ password, hash: hashSync(password, `$${kind}$04$abcdefghijklmnopqrstuu`) });
  writeFileSync(SAMPLE, JSON.stringify(rows));
}

const rows: { password: string; hash: string }[] = JSON.parse(readFileSync(SAMPLE, "utf8"));
assert.equal(rows.length, 9);
for (const { password, hash } of rows) {
  const answers = await Promise.all([verifyPassword(password, hash), verifyPassword(`${password}!`, hash)]);
  assert.deepEqual(answers, [true, false], hash);
}
console.log("ok");
