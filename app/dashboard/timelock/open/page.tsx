export { OpenPage as default } from "@/components/timelock/open-page";

export const metadata = { title: "Open a sealed file" };
