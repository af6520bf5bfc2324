import { dependency } from "typewell";
import { newApp } from "./transports.js";

/** An app whose every route has a transaction, which notes in `trace` how it ended. */
export function appWithTransaction(commit = () => {}) {
  const trace = [];
  const transaction = dependency(function* () {
    try {
      yield;
      commit();
      trace.push("commit");
    } catch (error) {
      trace.push(`rollback ${error.name}`);
      throw error;
    }
  });
  return { trace, app: newApp({ dependencies: [transaction] }) };
}
