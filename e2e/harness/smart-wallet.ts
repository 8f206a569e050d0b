import { type Address, type Hex, encodeFunctionData, serializeErc6492Signature, zeroHash } from "viem";
import { readArtifact } from "@/lib/cli/devnet/artifacts";
import type { Chain } from "./chain";
import { type Payer, newAddress, newWallet } from "./payer";

/** A contract wallet. A deployed one signs by ERC-1271; one that is not signs by ERC-6492. */
export async function newSmartWallet(chain: Chain, { deployed }: { deployed: boolean }): Promise<Payer> {
  const { abi, deployedBytecode } = readArtifact("SmartWalletFactory");
  const factory = newAddress();
  await chain.rpc("anvil_setCode", factory, deployedBytecode);

  const owner = newWallet();
  const args = [owner.address, zeroHash];
  const address = (await chain.client.readContract({
    address: factory,
    abi,
    functionName: "walletAddress",
    args,
  })) as Address;
  const data = encodeFunctionData({ abi, functionName: "createWallet", args });
  if (deployed) await chain.transact(factory, data);

  async function sign({ hash }: { hash: Hex }): Promise<Hex> {
    const signature = await owner.sign({ hash });
    return deployed ? signature : serializeErc6492Signature({ address: factory, data, signature });
  }
  return { address, sign };
}
