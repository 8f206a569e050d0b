import { z } from "zod";
import { fitsUint256, isBaseUnits, type Requirements } from "./parse-requirements";

export { parseRequirements, type Requirements } from "./parse-requirements";

export const uint256 = z.string().check(isBaseUnits).transform(BigInt).check(fitsUint256);

export type Resource = { url: string; description: string; mimeType: string };

export type RequirementsV2 = Omit<Requirements, "amount"> & { amount: string };

export type RequirementsV1 = Omit<Requirements, "amount"> & {
  maxAmountRequired: string;
  resource: string;
  description: string;
  mimeType: string;
};

export function toRequirementsV2(requirements: Requirements): RequirementsV2 {
  return { ...requirements, amount: requirements.amount.toString() };
}

export function toRequirementsV1({ amount, ...rest }: Requirements, resource: Resource): RequirementsV1 {
  const { url, description, mimeType } = resource;
  return { ...rest, maxAmountRequired: amount.toString(), resource: url, description, mimeType };
}
