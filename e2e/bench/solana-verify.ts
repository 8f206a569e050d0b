import { signerFromSeed } from "@/lib/core/rails/solana/keys";
import { attachSignature, buildPayment, toPayload } from "@/lib/protocol/solana/build-payment";
import { TOKEN_PROGRAM } from "@/lib/protocol/solana/networks";
import { startInstance } from "../harness/instance";
import { RESOURCE } from "../harness/payer";
import { send, succeeded } from "../harness/send";
import { solanaRail } from "../harness/solana";
import { PRICE, type Row, type Side } from "./scenario";
import { startScript } from "./start-reference";
import { compareVerifies } from "./verify-rate";

const PAYERS = 1000;
const FUNDED_AT_ONCE = 200;
const TARGET_RATIO = 2;

/** It has an instance of its own, so that the other scenarios run without a Solana chain beside them. */
export async function solanaVerify(): Promise<Row[]> {
  const env = { METERLOCK_SOLANA: "on", METERLOCK_BLOCK_TIME: "0.4", METERLOCK_RATE_LIMIT: "100000" };
  const instance = await startInstance({ env });
  let reference: Awaited<ReturnType<typeof startScript>> | undefined;
  try {
    const solana = await solanaRail(instance);
    const network = solana.network.id;
    reference = await startScript("reference-solana.mjs", { network, rpcUrl: solana.rpcUrl });
    const { kinds } = succeeded(
      await send<{ kinds: { extra: { feePayer: string } }[] }>(`${reference.url}/supported`),
    );
    const feePayers = { meterlock: solana.network.extra.feePayer, reference: kinds[0]?.extra.feePayer };

    const payers: ReturnType<typeof signerFromSeed>[] = [];
    while (payers.length < PAYERS) {
      const funded = await Promise.all(Array.from({ length: FUNDED_AT_ONCE }, () => solana.newPayer("10")));
      payers.push(...funded.map(({ signer }) => signer));
    }
    const payTo = await solana.newAddress();

    // A payment names its fee payer, so each side gets its own.
    const signAll = async (side: Side, signers: typeof payers) => {
      const { blockhash } = (await solana.rpc("getLatestBlockhash")).value;
      const feePayer = feePayers[side];
      const token = { mint: solana.usdc, tokenProgram: TOKEN_PROGRAM, decimals: 6 };
      const accepted = {
        scheme: "exact",
        network,
        amount: String(PRICE),
        asset: solana.usdc,
        payTo,
        maxTimeoutSeconds: 60,
        extra: { feePayer },
      };
      return signers.map(({ address: payer, sign }) => {
        const unsigned = buildPayment({ ...token, payer, payTo, amount: PRICE, feePayer, blockhash });
        const payload = toPayload(attachSignature(unsigned, sign(unsigned.message)));
        const paymentPayload = { x402Version: 2, resource: { url: RESOURCE }, accepted, payload };
        return { body: { x402Version: 2, paymentPayload, paymentRequirements: accepted } };
      });
    };
    const forgers = payers.slice(0, 1).map((payer) => ({ ...payer, sign: signerFromSeed().sign }));

    return await compareVerifies({
      noun: "Solana verifies",
      gateway: instance.url,
      facilitators: { meterlock: `${instance.url}/facilitator`, reference: reference.url },
      targetRatio: TARGET_RATIO,
      valid: (side) => signAll(side, payers),
      invalid: (side) => signAll(side, [...forgers, signerFromSeed()]),
    });
  } finally {
    reference?.stop();
    await instance.stop();
  }
}
