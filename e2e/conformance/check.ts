type Fields = Record<string, never>;

/** Throws unless our code agrees with one case of a file of test vectors. */
export type Check = (vector: Fields, file: Fields) => void | Promise<void>;
