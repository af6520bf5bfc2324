/** A generator dependency that has yielded its value, and waits to clean up. */
export interface Cleanup {
  readonly name: string;
  readonly generator: Generator | AsyncGenerator;
}

/** A thrown value, boxed, since anything can be thrown. */
export interface Failure {
  readonly error: unknown;
}

/** The value of a generator's first step. */
export function yielded({ done, value }: IteratorResult<unknown>, name: string): unknown {
  if (done) throw new Error(`The dependency "${name}" returned without yielding a value.`);
  return value;
}

/**
 * Resumes each generator once, last first, and takes it off the list. A failure is thrown in at the `yield`, and what
 * comes out goes on to the next. Returns the failure that is left.
 */
export async function runCleanups(cleanups: Cleanup[], failure?: Failure): Promise<Failure | undefined> {
  for (let cleanup = cleanups.pop(); cleanup; cleanup = cleanups.pop()) {
    const { name, generator } = cleanup;
    try {
      const { done } = await (failure ? generator.throw(failure.error) : generator.next());
      if (!done) {
        await generator.return(undefined);
        throw new Error(`The dependency "${name}" yielded twice.`);
      }
      if (failure) throw new SwallowedError(name, failure.error);
    } catch (error) {
      failure = { error };
    }
  }
  return failure;
}

export class SwallowedError extends Error {
  constructor(name: string, cause: unknown) {
    super(`The dependency "${name}" caught an error at its yield, and threw none. Throw it again, or another.`, {
      cause,
    });
  }
}
