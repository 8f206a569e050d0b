type Listener = (value: unknown) => void;
type Reply = { result?: unknown; error?: { code: number; message: string } };

declare function askTestWallet(method: string, params: unknown[]): Promise<Reply>;

/** Runs in the page: an EIP-1193 provider that forwards to `TestWallet`, announced by EIP-6963. */
export function announceWallet(): void {
  let listeners: [string, Listener][] = [];
  addEventListener("test-wallet", (received) => {
    const { event, value } = (received as CustomEvent).detail;
    for (const [name, listener] of listeners) if (name === event) listener(value);
  });

  const provider = {
    async request({ method, params = [] }: { method: string; params?: unknown[] }): Promise<unknown> {
      const { result, error } = await askTestWallet(method, params);
      if (error) throw Object.assign(new Error(error.message), { code: error.code });
      return result;
    },
    on(event: string, listener: Listener): void {
      listeners = [...listeners, [event, listener]];
    },
    removeListener(event: string, listener: Listener): void {
      listeners = listeners.filter(([name, other]) => name !== event || other !== listener);
    },
  };
  const icon = "data:image/svg+xml,%3Csvg xmlns='http://www.w3.org/2000/svg'/%3E";
  const info = { uuid: crypto.randomUUID(), name: "Test Wallet", rdns: "test.wallet", icon };
  const announce = () =>
    dispatchEvent(new CustomEvent("eip6963:announceProvider", { detail: { info, provider } }));
  addEventListener("eip6963:requestProvider", announce);
  announce();
}
