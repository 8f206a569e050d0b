export { RandomnessPage as default } from "@/components/randomness/randomness-page";

export const metadata = { title: "Randomness" };
