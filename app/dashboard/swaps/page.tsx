export { SwapsPage as default } from "@/components/swaps/swaps-page";

export const metadata = { title: "Swaps" };
