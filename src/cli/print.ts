import { fstatSync, writeFileSync } from "node:fs";
import { codeOf, StartError } from "../server/start-error.js";

/** Saved before a command redirects what the app prints. */
const write = process.stdout.write.bind(process.stdout);

/** Prints a command's result, and fails unless all of it is written. */
export async function print(text: string): Promise<"done"> {
  try {
    // Node's stream treats a partial write to a file as a complete one.
    if (fstatSync(1).isFile()) writeFileSync(1, `${text}\n`);
    else
      await new Promise<void>((resolve, reject) => write(`${text}\n`, (error) => (error ? reject(error) : resolve())));
  } catch (error) {
    const code = codeOf(error);
    // A reader that stops early, such as `head`, is not an error.
    if (code !== "EPIPE")
      throw new StartError(`The output could not be written (${code}). Make room, or send it elsewhere.`);
  }
  return "done";
}
