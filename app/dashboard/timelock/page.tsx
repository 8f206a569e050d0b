export { SealPage as default } from "@/components/timelock/seal-page";

export const metadata = { title: "Timelock" };
