import type { Plugin } from "@/lib/protocol/gate/plugin";
import { subscriptionPlugin } from "@/lib/protocol/gate/subscription";
import type { Receipt } from "@/lib/protocol/x402/payment";
import { settlementPending, unavailable } from "./errors";
import { memory, takeTurn } from "./memory";
import type { Order } from "./read-order";
import type { Plan, Route } from "./route";

/** One request's dealings with a plan. It keeps a wallet from buying a pass that it has, or is getting. */
export class Subscriber {
  readonly plugin: Plugin;
  readonly #route: Route;
  readonly #plan: Plan;
  #unchecked = false;
  #letGo?: () => void;

  constructor(route: Route, plan: Plan) {
    this.#route = route;
    this.#plan = plan;
    const { store, ...subscription } = plan;
    const plugin = subscriptionPlugin(subscription, { use: async (wallet) => store.use(plan.plan, wallet) });
    const noting = async <T>(check: () => T): Promise<Awaited<T>> => {
      try {
        return await check();
      } catch (error) {
        this.#unchecked = true;
        throw error;
      }
    };
    this.plugin = {
      ...plugin,
      beforePaymentCheck: (...given) => noting(() => plugin.beforePaymentCheck?.(...given)),
      beforeCharge: (...given) => noting(() => plugin.beforeCharge?.(...given)),
    };
  }

  /** A wallet whose pass could not be looked up is neither asked to pay nor charged. */
  requireChecked(): void {
    if (this.#unchecked) throw unavailable("passes");
  }

  /** A wallet's payments go one at a time, so that each later one finds the pass that the first bought. */
  async takeTurn({ payer }: Order): Promise<void> {
    this.#letGo = await takeTurn(this.#nameOf(payer));
  }

  endTurn(): void {
    this.#letGo?.();
  }

  /** Sees through a payment of this wallet's that was left open, so that this one finds its pass. */
  async finishEarlier({ payer }: Order): Promise<void> {
    const earlier = memory.buying.get(this.#nameOf(payer));
    const open = earlier && memory.owed.get(earlier.key);
    if (!open) return;
    const receipt = await open.settle().catch((error: unknown) => {
      if (open.mayHaveCharged && earlier.until > Date.now()) throw error;
    });
    if (receipt) await this.grant(open.order, receipt);
  }

  /** Call before charging. */
  startBuying({ payer, key }: Order): void {
    this.requireChecked();
    memory.buying.set(this.#nameOf(payer), { key, until: Date.now() + this.#route.maxTimeoutSeconds * 1000 });
  }

  /** Not left to `afterSettled`, whose failures are passed over: the payment stays owed until its pass is stored. */
  async grant({ key, payer, fingerprint }: Order, { transaction }: Receipt): Promise<void> {
    const { store, ...plan } = this.#plan;
    try {
      await store.grant({ ...plan, wallet: payer, transaction: transaction || fingerprint });
    } catch (error) {
      throw settlementPending(error);
    }
    if (memory.buying.get(this.#nameOf(payer))?.key === key) memory.buying.delete(this.#nameOf(payer));
  }

  #nameOf(wallet: string): string {
    return `${this.#route.payTo} ${this.#plan.plan} ${wallet}`;
  }
}
