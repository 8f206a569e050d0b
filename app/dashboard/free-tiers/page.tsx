export { FreeTiersPage as default } from "@/components/free-tiers/free-tiers-page";

export const metadata = { title: "Free tiers" };
