import { base58 } from "@scure/base";
import { attachSignature, buildPayment, toPayload } from "@/lib/protocol/solana/build-payment";
import { type Signer, signerFromSeed } from "@/lib/core/rails/solana/keys";
import { tokenAccountOf } from "@/lib/protocol/solana/token-account";
import { send, succeeded } from "./send";

type Requirements = {
  asset: string;
  payTo: string;
  amount: string;
  extra: { feePayer: string; memo?: string };
};

/** The local Solana chain of a stack started with `METERLOCK_SOLANA: "on"`. Balances are read from the chain itself. */
export async function solanaRail({ url }: { url: string }) {
  const { networks } = succeeded(await send(`${url}/v1/networks`));
  const network = networks.find(({ id }: { id: string }) => id.startsWith("solana:"));
  if (!network) throw new Error('This instance has no Solana network. Start it with METERLOCK_SOLANA: "on".');
  const rpcUrl: string = network.rpcUrl;
  const usdc: string = network.tokens[0].address;

  async function rpc(method: string, ...params: unknown[]) {
    const { result, error } = succeeded(
      await send(rpcUrl, { json: { jsonrpc: "2.0", id: 1, method, params } }),
    );
    if (error) throw new Error(`${method}: ${error.message}`);
    return result;
  }

  const accountOf = async (address: string) =>
    (await rpc("getAccountInfo", address, { encoding: "base64" })).value;
  const programOf = async (mint: string): Promise<string> => (await accountOf(mint)).owner;

  async function fund(address: string, usd: string, token = "USDC"): Promise<void> {
    succeeded(await send(`${url}/v1/faucet`, { json: { network: network.id, address, amount: usd, token } }));
  }

  async function sign(signer: Signer, { asset, payTo, amount, extra }: Requirements) {
    const unsigned = buildPayment({
      mint: asset,
      tokenProgram: await programOf(asset),
      decimals: 6,
      payer: signer.address,
      payTo,
      amount: BigInt(amount),
      feePayer: extra.feePayer,
      memo: extra.memo,
      blockhash: (await rpc("getLatestBlockhash")).value.blockhash,
    });
    return toPayload(attachSignature(unsigned, signer.sign(unsigned.message)));
  }

  return {
    network,
    rpcUrl,
    usdc,
    unitsPerCent: 10_000n,
    rpc,
    fund,
    /** An address with an empty token account. */
    async newAddress(mint = usdc): Promise<string> {
      const { address } = signerFromSeed();
      const owner = await programOf(mint);
      const data = Buffer.alloc(165);
      data.set([...base58.decode(mint), ...base58.decode(address)]);
      data[108] = 1;
      const account = { owner, lamports: 2_039_280, data: data.toString("base64") };
      await rpc("local_setAccount", tokenAccountOf(address, mint, owner), account);
      return address;
    },
    async newPayer(usd = "1", token = "USDC") {
      const signer = signerFromSeed();
      await fund(signer.address, usd, token);
      return {
        address: signer.address,
        signer,
        sign: (requirements: Requirements) => sign(signer, requirements),
      };
    },
    async balanceOf(address: string, mint = usdc): Promise<bigint> {
      const account = await accountOf(tokenAccountOf(address, mint, await programOf(mint)));
      return account ? Buffer.from(account.data[0], "base64").readBigUInt64LE(64) : 0n;
    },
    /** Moves the chain's slot and clock on. After 120 seconds every earlier payment has expired and is released. */
    passTime: (seconds: number): Promise<void> => rpc("local_passTime", seconds),
  };
}
