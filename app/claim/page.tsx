export { ClaimPage as default } from "@/components/private/shielded/claim-page";

export const metadata = { title: "Claim a payment" };
