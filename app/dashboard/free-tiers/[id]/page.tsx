export { FreeTierPage as default } from "@/components/free-tiers/free-tier-page";

export const metadata = { title: "Free tier" };
