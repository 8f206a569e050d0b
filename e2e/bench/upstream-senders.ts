import { g2ToStruct } from "@/lib/protocol/bls/evm";
import type { G2 } from "@/lib/protocol/bls/points";
import { Contract, type User } from "../harness/contract";
import { type UpstreamPackage, upstreamContract } from "../harness/upstream-contracts";

const NAMES = {
  "blocklock-js": {
    sender: "BlocklockSender",
    answers: "DecryptionSender",
    scheme: "BlocklockSignatureScheme",
  },
  "randomness-js": { sender: "RandomnessSender", answers: "SignatureSender", scheme: "BN254SignatureScheme" },
};

/** The limits and fees of upstream's own tests, in the order of `setConfig`. */
const CONFIG = [500_000, 400_000, 1_000_000, 3_000_000, 800_000, 10, 5000];

/** Upstream's contracts behind their proxies: `sender` takes requests, and `answers` takes signatures. */
export async function deployUpstreamSender(
  from: UpstreamPackage,
  owner: User,
  publicKey: G2,
): Promise<{ sender: Contract; answers: Contract }> {
  const deploy = (name: string, ...args: unknown[]): Promise<Contract> =>
    owner.deploy(upstreamContract(from, name), ...args);
  async function behindProxy(name: string, ...args: unknown[]): Promise<Contract> {
    const implementation = await deploy(name);
    const proxy = await deploy(
      "UUPSProxy",
      implementation.address,
      implementation.encode("initialize", ...args),
    );
    return new Contract(proxy.address, implementation.abi, owner);
  }

  const { x, y } = g2ToStruct(publicKey);
  // Upstream takes the real part of each coordinate first.
  const scheme = await deploy(NAMES[from].scheme, x.toReversed(), y.toReversed());
  const schemes = await deploy("SignatureSchemeAddressProvider", owner.address);
  await schemes.send("updateSignatureScheme", [await scheme.read("SCHEME_ID"), scheme.address]);
  const answers = await behindProxy(NAMES[from].answers, owner.address, schemes.address);
  const parties =
    from === "blocklock-js" ? [owner.address, answers.address] : [answers.address, owner.address];
  const sender = await behindProxy(NAMES[from].sender, ...parties);
  await sender.send("setConfig", CONFIG);
  return { sender, answers };
}
