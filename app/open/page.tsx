export { PublicOpenPage as default } from "@/components/timelock/public-open-page";

export const metadata = { title: "Open a sealed file" };
