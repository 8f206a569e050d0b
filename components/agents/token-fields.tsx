import type { ReactNode } from "react";
import { useInstance } from "@/components/api/instance";
import { SelectField } from "@/components/ui/select-field";
import { TextField } from "@/components/ui/text-field";
import type { FieldErrors } from "@/components/ui/use-form";

const OWN_NODE = "own-node";

/** A token as typed. `chainId` and `rpcUrl` count only when the network is the owner's own node. */
export type TokenDraft = {
  network: string;
  contractAddress: string;
  agentId: string;
  chainId: string;
  rpcUrl: string;
};

export type TokenBody = { network: string; contractAddress: string; agentId: string; rpcUrl?: string };

export function checkToken({ network, contractAddress, agentId, chainId, rpcUrl }: TokenDraft): FieldErrors {
  const ownNode = network === OWN_NODE;
  return {
    contractAddress: contractAddress.trim() ? undefined : "Enter the address of the token’s contract",
    agentId: /^\d+$/.test(agentId.trim()) ? undefined : "Enter a whole number",
    chainId: ownNode && !/^[1-9]\d*$/.test(chainId.trim()) ? "Enter a number, such as 8453" : undefined,
    rpcUrl:
      ownNode && !/^https?:\/\/./i.test(rpcUrl.trim())
        ? "Enter a URL that starts with https:// or http://"
        : undefined,
  };
}

export function tokenBody({ network, contractAddress, agentId, chainId, rpcUrl }: TokenDraft): TokenBody {
  const token = { network, contractAddress: contractAddress.trim(), agentId: BigInt(agentId).toString() };
  return network === OWN_NODE
    ? { ...token, network: `eip155:${chainId.trim()}`, rpcUrl: rpcUrl.trim() }
    : token;
}

type TokenForm = { values: TokenDraft; errors: FieldErrors; change: (changes: Partial<TokenDraft>) => void };

export function TokenFields({ form: { values, errors, change } }: { form: TokenForm }): ReactNode {
  const { networks } = useInstance();
  const registryOf = (network: string): string =>
    networks.find(({ id }) => id === network)?.contracts.agentRegistry ?? "";
  const inRegistry = values.contractAddress === registryOf(values.network);

  function text(name: keyof TokenDraft, label: string, hint?: string): ReactNode {
    return (
      <TextField
        code
        label={label}
        hint={hint}
        value={values[name]}
        error={errors[name]}
        onChange={(value) => change({ [name]: value })}
      />
    );
  }

  return (
    <div className="grid grid-cols-[1fr_7rem] gap-x-3 gap-y-4 border-b pb-4">
      <SelectField
        label="Network"
        className="col-span-2"
        options={[
          ...networks.map(({ id, label }) => ({ value: id, label })),
          { value: OWN_NODE, label: "Another, through your own RPC URL" },
        ]}
        value={values.network}
        error={errors.network}
        onChange={(network) =>
          change(inRegistry ? { network, contractAddress: registryOf(network) } : { network })
        }
      />
      {values.network === OWN_NODE && (
        <>
          {text("rpcUrl", "RPC URL", "Asked who owns the token on every paid call. It is stored encrypted.")}
          {text("chainId", "Chain id")}
        </>
      )}
      {text(
        "contractAddress",
        "Contract",
        inRegistry && values.contractAddress
          ? "This network’s agent registry. Any ERC-721 works."
          : "Any ERC-721 contract.",
      )}
      {text("agentId", "Token id")}
    </div>
  );
}
