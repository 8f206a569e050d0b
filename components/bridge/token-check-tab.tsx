import { useState, type ReactNode } from "react";
import { isAddress } from "viem";
import { NetworkName, useInstance } from "@/components/api/instance";
import { requestPublic } from "@/components/api/request";
import { Address } from "@/components/ui/address";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Facts } from "@/components/ui/facts";
import { Form } from "@/components/ui/form";
import { dollars } from "@/components/ui/money";
import { SelectField } from "@/components/ui/select-field";
import { TextField } from "@/components/ui/text-field";
import { useForm } from "@/components/ui/use-form";
import { assetsOf } from "@/components/wallet/assets";
import type { TokenCheckView } from "@/lib/features/bridge/views";

export function TokenCheckTab(): ReactNode {
  const { networks } = useInstance();
  const [result, setResult] = useState<TokenCheckView>();
  const form = useForm({
    initial: { network: networks[0].name, address: "" },
    check: ({ address }) => ({
      address: isAddress(address.trim(), { strict: false })
        ? undefined
        : "Enter 0x and 40 hexadecimal digits",
    }),
    send({ network, address }) {
      setResult(undefined);
      return requestPublic<TokenCheckView>("GET", `/v1/tokens/${network}/${address.trim()}`);
    },
    onSuccess: setResult,
  });
  const listed = assetsOf(networks.filter(({ name }) => name === form.values.network));
  return (
    <div className="grid grid-cols-1 items-start gap-5 lg:grid-cols-2">
      <Card
        title="Can this token pay?"
        description="Asks the contract what it supports, and the solvers whether they take it."
      >
        <Form form={form} submitLabel="Check token">
          <SelectField
            label="Network"
            options={networks.map(({ name, label }) => ({ value: name, label }))}
            {...form.field("network")}
          />
          <TextField code label="Token address" placeholder="0x…" {...form.field("address")} />
          <div className="flex flex-wrap items-center gap-2 text-xs text-muted">
            Listed here:
            {listed.map(({ token }) => (
              <Button
                key={token.address}
                size="sm"
                className="text-ink"
                onClick={() => form.change({ address: token.address })}
              >
                {token.symbol}
              </Button>
            ))}
          </div>
        </Form>
      </Card>
      <div role="status" aria-label="Result">
        {result && <Verdict token={result} />}
      </div>
    </div>
  );
}

function Verdict({ token }: { token: TokenCheckView }): ReactNode {
  const yesOrNo = (answer: boolean): string => (answer ? "Yes" : "No");
  const title = (
    <>
      {token.symbol ?? "This address"}
      <Badge tone={token.canPay ? "success" : "danger"}>{token.canPay ? "Can pay" : "Cannot pay"}</Badge>
    </>
  );
  return (
    <Card title={title} description={token.reason}>
      <Facts
        facts={{
          Name: token.name,
          Address: <Address value={token.tokenAddress} what="token address" />,
          Network: <NetworkName network={token.network} />,
          Decimals: token.decimals,
          "Signed transfers (EIP-3009)": yesOrNo(token.supportsEip3009),
          "Permits (EIP-2612)": yesOrNo(token.supportsEip2612),
          "Listed by this instance": yesOrNo(token.listed),
          Price: token.usdPrice === null ? null : dollars(token.usdPrice),
        }}
      />
    </Card>
  );
}
