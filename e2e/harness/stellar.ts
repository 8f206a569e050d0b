import { Keypair } from "@stellar/stellar-sdk";
import { parseAmount } from "@/lib/protocol/money";
import { buildClassicPayment, buildTransfer } from "@/lib/protocol/stellar/build-payment";
import { findStellarAsset, STELLAR_TESTNET } from "@/lib/protocol/stellar/networks";
import { send, succeeded } from "./send";

type Requirements = { asset: string; payTo: string; amount: string; maxTimeoutSeconds: number };

export type StellarRail = Awaited<ReturnType<typeof stellarRail>>;

/** The Stellar simulator of a stack started with `METERLOCK_STELLAR: "on"`. Balances are read from the simulator itself. */
export async function stellarRail({ url }: { url: string }) {
  const { networks } = succeeded(await send(`${url}/v1/networks`));
  const network = networks.find(({ id }: { id: string }) => id === STELLAR_TESTNET.id);
  if (!network)
    throw new Error('This instance has no Stellar network. Start it with METERLOCK_STELLAR: "on".');
  const rpcUrl: string = network.rpcUrl;

  async function rpc(method: string, params: object = {}) {
    const { result, error } = succeeded(
      await send(rpcUrl, { json: { jsonrpc: "2.0", id: 1, method, params } }),
    );
    if (error) throw new Error(`${method}: ${error.message}`);
    return result;
  }

  async function fund(address: string, usd: string, token = "USDC"): Promise<void> {
    succeeded(await send(`${url}/v1/faucet`, { json: { network: network.id, address, amount: usd, token } }));
  }

  const accountOf = async (address: string) => (await send(`${rpcUrl}/accounts/${address}`)).json;

  const transferOf = (key: Keypair, { asset, payTo, amount }: Requirements) => ({
    asset: findStellarAsset(STELLAR_TESTNET, asset) ?? { ...STELLAR_TESTNET.usdc, contract: asset },
    from: key.publicKey(),
    to: payTo,
    amount: BigInt(amount),
  });

  /** Lasts as long as the offer allows, however fast the ledgers are. */
  async function sign(key: Keypair, requirements: Requirements, changes: object = {}) {
    const [newest, before] = succeeded(await send(`${rpcUrl}/ledgers?limit=2`))._embedded.records;
    const ledgerMs = Date.parse(newest.closed_at) - Date.parse(before.closed_at);
    const expirationLedger = newest.sequence + Math.floor((requirements.maxTimeoutSeconds * 1000) / ledgerMs);
    const unsigned = buildTransfer(STELLAR_TESTNET, {
      ...transferOf(key, requirements),
      expirationLedger,
      ...changes,
    });
    return { transaction: unsigned.toTransaction(key.sign(Buffer.from(unsigned.digest))) };
  }

  async function signV1(key: Keypair, requirements: Requirements, changes: object = {}) {
    const { transaction, toPayload } = buildClassicPayment(STELLAR_TESTNET, {
      ...transferOf(key, requirements),
      sequence: BigInt((await accountOf(key.publicKey())).sequence) + 1n,
      maxTime: Math.floor(Date.now() / 1000) + requirements.maxTimeoutSeconds,
      ...changes,
    });
    // This folder has another version of the SDK, whose objects do not mix with the root's.
    transaction.addSignature(key.publicKey(), key.sign(transaction.hash()).toString("base64"));
    return toPayload(transaction.toXDR());
  }

  return {
    network,
    rpcUrl,
    usdc: STELLAR_TESTNET.usdc.contract,
    unitsPerCent: 100_000n,
    rpc,
    fund,
    /** An account with a trustline and nothing in it. */
    async newAddress(): Promise<string> {
      const address = Keypair.random().publicKey();
      await rpc("simulatorFund", { address, asset: STELLAR_TESTNET.usdc.contract, amount: "0" });
      return address;
    },
    async newPayer(usd = "1", token = "USDC") {
      const key = Keypair.random();
      await fund(key.publicKey(), usd, token);
      return {
        address: key.publicKey(),
        secret: key.secret(),
        sign: (requirements: Requirements, changes?: object) => sign(key, requirements, changes),
        signV1: (requirements: Requirements, changes?: object) => signV1(key, requirements, changes),
      };
    },
    async balanceOf(address: string, token = "USDC"): Promise<bigint> {
      const { balances = [] } = await accountOf(address);
      const held = balances.find(({ asset_code = "XLM" }) => asset_code === token);
      return held ? parseAmount(held.balance, 7) : 0n;
    },
  };
}
