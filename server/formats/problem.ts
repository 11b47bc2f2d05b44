/** Something wrong in a file. The message is a clause that can follow the file's name and a colon. */
export interface Problem {
  offset: number;
  message: string;
}

/** A problem after which a decoder cannot go on. */
export class FormatError extends Error implements Problem {
  constructor(
    readonly offset: number,
    message: string,
  ) {
    super(message);
  }
}

/** Runs a decoder, and hands a `FormatError` to `onProblem` instead of throwing it. */
export function attempt<T>(decode: () => T, onProblem?: (problem: Problem) => void): T | undefined {
  try {
    return decode();
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    onProblem?.({ offset: error.offset, message: error.message });
    return undefined;
  }
}
