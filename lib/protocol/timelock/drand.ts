/** A drand network whose signatures are on G1 and unchained. `genesis` and `period` are in seconds. */
export type DrandChain = { hash: string; publicKey: string; genesis: number; period: number };

/** The League of Entropy's quicknet. Sealing to it needs no request to anyone, and no trust in a Meterlock instance. */
export const QUICKNET: DrandChain = {
  hash: "52db9ba70e0cc0f6eaf7803dd07447a1f5477735fd3f661792ba94600c84e971",
  publicKey:
    "83cf0f2896adee7eb8b5f01fcad3912212c437e0073e911fb90022d3e760183c8c4b450b6a0a6c3ac6a5776a2d1064510d1fec758c921cc22b0e17e63aaf4bcb5ed66304de9cf809bd274ca73bab4af5a6e9c76a4bc09e76eae8991ef5ece45a",
  genesis: 1_692_803_367,
  period: 3,
};

/** The first round that is not published before `time`. */
export function roundAt({ genesis, period }: DrandChain, time: Date): number {
  return Math.max(1, Math.ceil((time.getTime() / 1000 - genesis) / period) + 1);
}

export function timeOfRound({ genesis, period }: DrandChain, round: number): Date {
  return new Date((genesis + (round - 1) * period) * 1000);
}
